// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The whole drive. A line is "r BLOCK" for a read, "w FIRST COUNT" for a write, "f" for a flush,
 * "m N" to let the next message have only N allocations, or else a message.
 *
 * A message must apply whole or not at all. So one that is refused must change nothing, and one
 * that is taken must do the same as its statements do to a twin, which gets them one by one.
 */
#include "../failing-alloc.h"
#include "../live-rig.h"
#include "fuzz.h"

/* A bio is small, and a flaky rule costs a draw for each block. */
#define LONGEST_READ 256ULL

static void read_from(struct bm_live *live, u64 block)
{
	const struct bm_drive *drive = &live->drive;
	struct bm_read read = { .first = block % live->blocks, .fua = drive->reads % 7 == 6 };
	u64 before = drive->modelled_ns;
	struct bm_statement s;

	read.count = min(1 + (block + drive->reads) % LONGEST_READ, live->blocks - read.first);
	if (bm_live_read(live, &read))
		abort();
	assert(read.good <= read.count && read.hang <= read.time);
	assert(read.cached <= read.good && read.corrupt <= read.good && drive->modelled_ns >= before);
	/* While the bus is busy, the head may read ahead. */
	assert(!live->enabled || read.cause.by >= BM_BY_NTH || read.cached == read.count ||
	       drive->head.block - (read.first + read.good) <= live->profile->settings.readahead_blocks);
	assert(drive->head.cached <= drive->head.block);
	assert(drive->head.block + drive->head.ahead <= live->blocks);
	assert(bm_live_explain(live, &read.cause, &s) || !(bm_read_failed(&read) || read.corrupt));
}

static void write_to(struct bm_live *live, enum bm_write_op op, u64 first, u64 count)
{
	struct bm_write write = { .op = op, .first = first, .count = count };
	struct bm_statement s;
	int r = bm_live_write(live, &write);

	if (r == -EINVAL)
		return;
	assert(!r && write.covered <= count && write.written <= count);
	assert(op == BM_OP_FLUSH || (write.covered && write.failed_block - first < count));
	assert(!bm_write_failed(&write) || (write.covered == count && !write.heal.end));
	assert(bm_live_explain(live, &write.cause, &s) || write.result == BM_WRITE_DONE);
	if (bm_live_heal(live, write.heal))
		abort();
}

static bool request(struct bm_live *live, const char *line)
{
	char *end;
	u64 first;

	if (!strcmp(line, "f")) {
		write_to(live, BM_OP_FLUSH, 0, 0);
		return true;
	}
	if (strncmp(line, "r ", 2) && strncmp(line, "w ", 2))
		return false;
	first = strtoull(line + 2, &end, 10);
	if (*line == 'r')
		read_from(live, first);
	else
		write_to(live, live->drive.writes % 3 == 2 ? BM_OP_DISCARD : BM_OP_WRITE, first,
			 strtoull(end, NULL, 10));
	return true;
}

static void tell_one_by_one(struct bm_live *twin, char *line)
{
	char message[2 * BM_TEXT_SIZE], *rest;
	struct bm_statement s = { 0 };
	const char *prefix = "";
	struct bm_text text;

	for (char *word = strtok_r(line, " ", &rest); word; word = strtok_r(NULL, " ", &rest)) {
		if (bm_statement_feed(&s, word, &text))
			abort();
		if (s.missing)
			continue;
		check_round_trip(&s);
		bm_statement_format(&s, &text);
		snprintf(message, sizeof(message), "%s%s", prefix, text.text);
		if (tell(twin, message))
			abort();
		if (s.keyword == BM_KEY_TEMPORARY)
			prefix = "temporary ";
	}
}

/* Returns false if the two may differ from now on. */
static bool send_message(struct bm_live *live, struct bm_live *twin, char *line, u64 allocations)
{
	u64 before = digest(live);
	int r;

	allocations_left = allocations;
	r = tell(live, line);
	allocations_left = U64_MAX;
	if (!r)
		tell_one_by_one(twin, line);
	assert(digest(live) == (r ? before : digest(twin)));
	/* Its journal may now name blocks that have not changed, whose attempts an undo would drop. */
	return r != -ENOMEM || !strcasestr(line, "temporary");
}

int LLVMFuzzerTestOneInput(const u8 *data, size_t size)
{
	char *text = strndup((const char *)data, size), *rest = text;
	u64 blocks = size % 2 ? 1001 : BM_MAX_BLOCKS, allocations = U64_MAX;
	struct bm_statement s = { 0 };
	struct bm_live live, twin;

	if (bm_live_init(&live, 512, blocks, 0) || bm_live_init(&twin, 512, blocks, 0))
		abort();
	if (bm_statement_scan(&s, text))
		check_round_trip(&s);
	while (rest) {
		char *line = strsep(&rest, "\n");

		if (!strncmp(line, "m ", 2))
			allocations = strtoull(line + 2, NULL, 10);
		else if (request(&live, line))
			request(&twin, line);
		else if (send_message(&live, &twin, line, allocations))
			allocations = U64_MAX;
		else
			break;
	}
	check_profile(live.profile);
	bm_live_destroy(&live);
	bm_live_destroy(&twin);
	free(text);
	return 0;
}
