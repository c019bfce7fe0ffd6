// SPDX-License-Identifier: GPL-2.0-or-later
#include <fcntl.h>
#include <sys/file.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "core/listing.h"
#include "device/image.h"
#include "device/nodes.h"
#include "device/scsi.h"
#include "device/transfer.h"
#include "util/cleanup.h"
#include "util/input.h"
#include "util/memory.h"
#include "util/output.h"
#include "util/units.h"

#define BATCH_BYTES 65536
#define NEXT_PAGE "# next "

/* Statements on their way to a target, in messages that each start with @opening. */
struct batch {
	const struct target *target;
	const char *opening;
	size_t used;
	char text[BATCH_BYTES + BM_TEXT_SIZE + 1];
};

static int batch_send(struct batch *batch)
{
	size_t used = batch->used;

	batch->used = 0;
	return interrupted() ? -1 : used ? dm_send(batch->target, batch->text, NULL) : 0;
}

static int batch_add(struct batch *batch, const struct bm_statement *s)
{
	char *end = batch->used ? batch->text + batch->used : stpcpy(batch->text, batch->opening);
	struct bm_text text;
	size_t length = bm_statement_format(s, &text);

	/* snprintf() here would take a fifth of a large load's time. */
	*end++ = ' ';
	memcpy(end, text.text, length + 1);
	batch->used = end + length - batch->text;
	return batch->used < BATCH_BYTES ? 0 : batch_send(batch);
}

static int send_statements(const struct target *target, const struct bm_profile *profile)
{
	struct batch batch = { .target = target, .opening = "" };
	struct bm_profile_cursor cursor = { 0 };
	struct bm_statement s;
	int status = 0;

	while (!status && bm_profile_next(profile, &cursor, &s)) {
		status = batch_add(&batch, &s);
		if (!batch.used)
			progress("loading the profile", cursor.rules.block, profile->blocks);
	}
	progress_end();
	return status ?: batch_send(&batch);
}

/* A target stages one profile at a time, so loaders take turns. Opening reads nothing. */
static int lock_device(const struct target *target)
{
	char *path = xasprintf("/dev/dm-%u", minor(target->dev));
	int fd = open(path, O_RDONLY | O_CLOEXEC);

	if (fd >= 0)
		flock(fd, LOCK_EX);
	free(path);
	return fd;
}

/* Ends a change that had the result @status. */
static int unlock_device(const struct target *target, int lock, int status)
{
	status = status ?: nodes_refresh(target);
	if (lock >= 0)
		close(lock);
	return status;
}

int target_load(const struct target *target, const struct bm_profile *profile)
{
	int lock, status;

	if (profile->block_size != target->block_size)
		return fail_at(target->name, 0,
			       "the device has blocks of %u bytes, the profile of %u; --block-size %u converts it",
			       target->block_size, profile->block_size, target->block_size);
	if (profile->blocks > target->blocks)
		return fail_at(target->name, 0,
			       "the device has %llu blocks, the profile %llu; --blocks %llu makes it fit",
			       target->blocks, profile->blocks, target->blocks);

	interrupts_defer();
	lock = lock_device(target);
	status = interrupted() ? -1 : dm_send(target, "begin", NULL);
	if (!status && (send_statements(target, profile) || dm_send(target, "commit reset", NULL))) {
		dm_send(target, "abort", NULL);
		status = -1;
	}
	status = unlock_device(target, lock, status);
	interrupts_resume();
	return status;
}

int target_change(const struct target *target, const char *message)
{
	int lock = lock_device(target);

	return unlock_device(target, lock, dm_send(target, message, NULL));
}

int target_damage(const struct target *target, const struct bm_rules *blocks,
		  enum bm_direction direction, const struct bm_rule *rule)
{
	struct batch batch = { .target = target, .opening = "temporary" };
	struct bm_rule range, placed = *rule;
	int lock = lock_device(target), status = 0;
	struct bm_walk walk = { 0 };
	struct bm_statement s;

	while (!status && bm_rules_step(blocks, &walk, &range)) {
		placed.first = range.first;
		placed.last = range.last;
		(direction == BM_WRITING ? bm_statement_from_write_rule : bm_statement_from_rule)(&s, &placed);
		status = batch_add(&batch, &s);
	}
	return unlock_device(target, lock, status ?: batch_send(&batch));
}

int target_undo(const struct target *target, const struct bm_rules *blocks)
{
	int lock = lock_device(target), status = 0;
	struct bm_walk walk = { 0 };
	struct bm_rule range;
	char message[64];

	while (!status && bm_rules_step(blocks, &walk, &range)) {
		snprintf(message, sizeof(message), "undo %llu %llu", range.first, bm_rule_blocks(&range));
		status = dm_send(target, message, NULL);
	}
	return unlock_device(target, lock, status);
}

static json_t *status_value(const char *text)
{
	u64 number;

	if (!parse_count(text, &number))
		return json_text(text);
	return json_count(number);
}

json_t *target_describe(const struct target *target)
{
	char *words = target->wiped ? xstrdup("") : dm_status(target), *rest = words, *path, *image;
	json_t *object;

	if (!words)
		return NULL;
	path = dm_path(target->name);
	image = target->backing ? image_behind(target->backing) : NULL;
	object = json_pack("{s:o, s:o, s:o, s:b, s:i, s:o}", "name", json_text(target->name),
			   "path", json_text(path), "image", image ? json_text(image) : json_null(),
			   "writable", !target->read_only, "block_size", (int)target->block_size,
			   "blocks", json_count(target->blocks));
	if (target->wiped)
		json_object_set_new(object, "wiped", json_true());
	json_object_set_new(object, "partitions", nodes_partitions(target));
	scsi_describe(target, object);
	for (char *value; (value = next_word(&rest));) {
		const char *key = strsep(&value, "=");

		json_object_set_new(object, key, status_value(value ?: ""));
	}
	free(image);
	free(path);
	free(words);
	return object;
}

int target_counter(const struct target *target, const char *key, u64 *value)
{
	json_t *status = target_describe(target);

	*value = json_integer_value(json_object_get(status, key));
	json_decref(status);
	return status ? 0 : -1;
}

/* Gives @take each page of the reply to @question. The pages show the profile at one moment. */
static int read_pages(const struct target *target, const char *question,
		      int (*take)(char *page, void *to), void *to)
{
	char message[48], *page, *next;
	u64 before, after;
	int status = target_counter(target, "generation", &before);

	snprintf(message, sizeof(message), "%s 0", question);
	while (*message && !status) {
		if (dm_send(target, message, &page))
			return -1;
		*message = '\0';
		next = strstr(page, NEXT_PAGE);
		if (next) {
			snprintf(message, sizeof(message), "%s %s", question, trim(next + strlen(NEXT_PAGE)));
			*next = '\0';
		}
		status = take(page, to);
		free(page);
	}
	if (status || target_counter(target, "generation", &after))
		return -1;
	return before == after ? 0 : fail_at(target->name, 0, "the profile changed during the dump");
}

/* Whoever closes the file reports a failure to write it. */
static int print_page(char *page, void *file)
{
	fputs(page, file);
	return 0;
}

int target_dump(const struct target *target, FILE *to)
{
	return read_pages(target, "dump", print_page, to);
}

static int apply_page(char *page, void *profile)
{
	struct bm_text error;
	int r = bm_profile_add_text(profile, page, &error);

	if (r == -EINVAL)
		return fail("the module is newer than this tool: %s", error.text);
	return r ? fail("out of memory") : 0;
}

/* They are all on the first page. */
int target_settings(const struct target *target, struct bm_settings *settings)
{
	struct bm_profile profile;
	char *page;
	int status;

	if (dm_send(target, "dump", &page))
		return -1;
	*strchrnul(page, '#') = '\0';
	bm_profile_init(&profile, target->block_size, target->blocks);
	status = apply_page(page, &profile);
	*settings = profile.settings;
	bm_profile_clear(&profile);
	free(page);
	return status;
}

int target_read_damage(const struct target *target, struct bm_profile *profile)
{
	bm_profile_init(profile, target->block_size, target->blocks);
	return read_pages(target, "dump", apply_page, profile) ?:
	       read_pages(target, "dump_wear", apply_page, profile);
}
