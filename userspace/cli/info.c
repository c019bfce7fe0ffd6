// SPDX-License-Identifier: GPL-2.0-or-later
#include <limits.h>

#include "analysis/summary.h"
#include "cli/verbs.h"
#include "core/listing.h"
#include "import/import.h"
#include "util/memory.h"
#include "util/output.h"
#include "util/units.h"

#define AREAS_SHOWN 12

static struct import_options input;
static bool as_json;

static const struct flag flags[] = {
	{ "json", 0, NULL, flag_switch, &as_json, "print JSON, with every bad area" },
	{ 0 }
};

/* The statements that set up the drive, other than base. */
static json_t *drive_statements(const struct bm_profile *profile)
{
	json_t *list = json_array();
	struct bm_statement s;
	struct bm_text text;
	u32 cursor = 0;

	while (bm_profile_next_setting(profile, &cursor, &s)) {
		bm_statement_format(&s, &text);
		if (s.keyword > BM_KEY_BASE)
			json_array_append_new(list, json_string(text.text));
	}
	return list;
}

static json_t *areas_json(const struct summary *summary)
{
	json_t *list = json_array();

	for (size_t i = 0; i < summary->area_count; i++) {
		const struct bad_area *area = &summary->areas[i];

		json_array_append_new(list, json_pack("{s:o, s:o, s:o, s:o, s:o}",
						      "first", json_count(area->first),
						      "last", json_count(area->last),
						      "bad_blocks", json_count(area->bad),
						      "runs", json_count(area->runs), "period",
						      area->period ? json_count(area->period) : json_null()));
	}
	return list;
}

static json_t *log_json(const struct capture *log)
{
	if (!log)
		return json_null();
	return json_pack("{s:o, s:o, s:o, s:o, s:o}", "first", json_count(log->first),
			 "last", json_count(log->last), "attempts", json_count(log->attempts),
			 "failed", json_count(log->failures), "total_ns", json_count(log->total_ns));
}

static u64 rule_count(const struct bm_profile *profile)
{
	return (u64)profile->rules.ranges.count + profile->write_rules.ranges.count;
}

static int print_json(const struct medium *medium, const struct summary *summary)
{
	const struct bm_profile *profile = &medium->profile;
	const struct {
		const char *name;
		json_t *value;
	} facts[] = {
		{ "format", json_string(medium->format) },
		{ "lower_bound", json_boolean(medium->lower_bound) },
		{ "block_size", json_count(profile->block_size) },
		{ "blocks", json_count(profile->blocks) },
		{ "bytes", json_count(profile->blocks * profile->block_size) },
		{ "base_ns", json_count(profile->settings.base) },
		{ "rules", json_count(rule_count(profile)) },
		{ "good_blocks", json_count(summary->good) },
		{ "slow_blocks", json_count(summary->slow) },
		{ "corrupt_blocks", json_count(summary->corrupt) },
		{ "recoverable_blocks", json_count(summary->recoverable) },
		{ "bad_blocks", json_count(summary->bad) },
		{ "write_slow_blocks", json_count(summary->write_slow) },
		{ "write_lost_blocks", json_count(summary->write_lost) },
		{ "write_retry_blocks", json_count(summary->write_retry) },
		{ "unwritable_blocks", json_count(summary->unwritable) },
		{ "pass_ns", json_count(summary->pass_ns) },
		{ "drive", drive_statements(profile) },
		{ "bad_areas", areas_json(summary) },
		{ "log", log_json(medium->capture) },
	};
	json_t *object = json_object();

	for (size_t i = 0; i < ARRAY_SIZE(facts); i++)
		json_object_set_new(object, facts[i].name, facts[i].value);
	return output_json(object);
}

static int by_place(const void *a, const void *b)
{
	const struct bad_area *x = a, *y = b;

	return (x->first > y->first) - (x->first < y->first);
}

static int worst_first(const void *a, const void *b)
{
	const struct bad_area *x = a, *y = b;

	return x->bad == y->bad ? by_place(a, b) : x->bad < y->bad ? 1 : -1;
}

static void print_areas(struct summary *summary)
{
	size_t shown = min(summary->area_count, AREAS_SHOWN);

	if (!shown)
		return;
	qsort(summary->areas, summary->area_count, sizeof(*summary->areas), worst_first);
	qsort(summary->areas, shown, sizeof(*summary->areas), by_place);
	if (shown < summary->area_count)
		printf("\nThe worst %zu of %zu bad areas:\n", shown, summary->area_count);
	else
		printf("\nBad areas:\n");
	printf("%13s %13s %11s %8s %8s\n", "first", "last", "bad blocks", "runs", "period");
	for (const struct bad_area *area = summary->areas; area < summary->areas + shown; area++) {
		printf("%13llu %13llu %11llu %8llu", area->first, area->last, area->bad, area->runs);
		if (area->period)
			printf(" %8llu\n", area->period);
		else
			printf(" %8s\n", "-");
	}
}

static void print_text(const struct medium *medium, struct summary *summary)
{
	const struct bm_profile *profile = &medium->profile;
	json_t *drive = drive_statements(profile), *statement;
	const struct capture *log = medium->capture;
	size_t i;

	printf("Size:         %s, %llu blocks of %u bytes\n",
	       human_bytes(profile->blocks * profile->block_size).text, profile->blocks,
	       profile->block_size);
	if (log)
		printf("Log:          blocks %llu to %llu, %llu attempts, %llu failed, %s\n", log->first,
		       log->last, log->attempts, log->failures, human_time(log->total_ns).text);
	printf("T1:           %s\n", human_time(profile->settings.base).text);
	json_array_foreach(drive, i, statement)
		printf("%-14s%s\n", i ? "" : "Drive:", json_string_value(statement));
	json_decref(drive);
	printf("Good:         %llu\nSlow:         %llu\nRecoverable:  %llu\nBad:          %llu%s\n",
	       summary->good, summary->slow, summary->recoverable, summary->bad,
	       medium->lower_bound ? " at least" : "");
	if (summary->corrupt)
		printf("Corrupt:      %llu\n", summary->corrupt);
	if (profile->write_rules.ranges.count)
		printf("Writes:       %llu blocks unwritable, %llu need a retry, %llu lost, %llu slow\n",
		       summary->unwritable, summary->write_retry, summary->write_lost,
		       summary->write_slow);
	printf("Rules:        %llu\nOne pass:     %s\n", rule_count(profile),
	       human_time(summary->pass_ns).text);
	print_areas(summary);
}

static int run(int count, char **operands)
{
	struct summary summary;
	struct medium medium;
	int status = 0;

	if (import_combined((const char *const *)operands, count, &input, &medium))
		return -1;
	summarise(&medium.profile, &summary);
	if (as_json)
		status = print_json(&medium, &summary);
	else
		print_text(&medium, &summary);
	free(summary.areas);
	medium_free(&medium);
	return status;
}

const struct verb verb_info = {
	.name = "info",
	.usage = "[OPTION]... INPUT...",
	.summary = "Show a medium's size, damage and reading time",
	.details = "INPUT is anything that 'badmedia compile' takes. T1 is the time to read a good\n"
		   "block, and a slow block takes more than 1.5 times as long. One pass is the time\n"
		   "to try each block once, in order.\n",
	.flags = flags,
	.input = &input,
	.min_operands = 1,
	.max_operands = INT_MAX,
	.run = run,
};
