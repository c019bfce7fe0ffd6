// SPDX-License-Identifier: GPL-2.0
#include "capture/compile.h"
#include "capture/paper.h"
#include "formats/preset.h"
#include "util/rules.h"

/* Blocks that deserve one warning between them. */
struct tally {
	u64 count, first;
};

static void tally_add(struct tally *tally, u64 first, u64 last)
{
	if (!tally->count)
		tally->first = first;
	tally->count += last - first + 1;
}

static void tally_report(const struct tally *tally, const char *place, const char *what)
{
	if (tally->count)
		warning_at(place, 0, "%llu block%s, from block %llu on, %s", tally->count,
			   tally->count == 1 ? "" : "s", tally->first, what);
}

static int add_runs(struct import *import, const struct bm_rules *runs)
{
	struct tally lost = { 0 };
	struct bm_rule run;

	bm_for_each_rule(&run, runs) {
		struct bm_rule rule = run;

		if (run.kind == BM_SLOW &&
		    (run.again == AGAIN_POOLED || (run.ok_time == import->profile->settings.base &&
						   !import->profile->settings.slowdown_errors)))
			continue;
		if (run.kind == BM_RECOVERABLE && !run.failures && !(run.again & AGAIN_SUCCEEDED)) {
			tally_add(&lost, run.first, run.last);
			rule.kind = BM_BAD;
		}
		/* A block not seen to read twice is taken to be as stubborn the next time. */
		rule.again = run.again & AGAIN_SUCCEEDED ? run.again >> 1 :
			     max(run.again >> 1, run.failures);
		if (rule.kind == BM_BAD)
			rule = (struct bm_rule){
				.kind = BM_BAD, .first = run.first, .last = run.last,
				.fail_time = run.fail_time,
			};
		if (import_rule(import, &rule))
			return -1;
	}
	tally_report(&lost, import->in->name, "read at first and later only failed; taken as bad");
	return 0;
}

static u64 unmeasured_fail_time(const struct import *import)
{
	u64 base = import->profile->settings.base, time;

	if (import->options->fail_time.given || !import->capture->failures)
		return preset_fail_time(import->options);
	time = typical_failure(import->capture);
	return import->options->model == MODEL_PAPER ? base << paper_exponent(time, base) : time;
}

/* Adds the listed blocks that safecopy skipped. Where the log has seen a block, it decides. */
static int add_listed(struct import *import, const struct bm_rules *runs,
		      const struct bm_rules *listed)
{
	struct bm_rule part = { .kind = BM_BAD, .fail_time = U64_MAX }, entry, seen;
	const char *list = import->options->badblocks;
	struct tally readable = { 0 };

	bm_for_each_rule(&entry, listed) {
		if (import->sized && entry.last >= import->profile->blocks)
			return fail_at(list, 0, "block %llu is past the end of the log's %llu blocks",
				       entry.last, import->profile->blocks);
		for (part.first = entry.first; part.first <= entry.last; part.first = part.last + 1) {
			bm_rules_at(runs, part.first, &seen);
			part.last = min(entry.last, seen.last);
			if (seen.kind != BM_GOOD) {
				bm_rules_at(&import->profile->rules, part.first, &seen);
				if (seen.kind != BM_BAD)
					tally_add(&readable, part.first, part.last);
				continue;
			}
			if (part.fail_time == U64_MAX)
				part.fail_time = unmeasured_fail_time(import);
			if (import_rule(import, &part))
				return -1;
		}
	}
	tally_report(&readable, list, "listed here but read in the log; the log is followed");
	return 0;
}

static void check_unlisted(const struct import *import, const struct bm_rules *listed)
{
	struct tally unlisted = { 0 };
	struct bm_rule rule, entry;

	bm_for_each_rule(&rule, &import->profile->rules) {
		for (u64 block = rule.first; rule.kind == BM_BAD && block <= rule.last;
		     block = entry.last + 1) {
			bm_rules_at(listed, block, &entry);
			if (entry.kind == BM_GOOD)
				tally_add(&unlisted, block, min(entry.last, rule.last));
		}
	}
	tally_report(&unlisted, import->options->badblocks,
		     "not listed here but never read in the log; the log is followed");
}

/* A default run of safecopy skips from failure to failure, and only its list has the rest. */
static void check_skipped(const struct import *import, const struct bm_rules *runs)
{
	struct bm_rule rule, before = { .kind = BM_GOOD };
	struct tally skipped = { 0 };

	bm_for_each_rule(&rule, runs) {
		if (before.kind == BM_BAD && rule.first > before.last + 2)
			tally_add(&skipped, before.last + 1, rule.first - 1);
		before = rule;
	}
	tally_report(&skipped, import->in->name,
		     "skipped after a failure; taken as good unless you give --badblocks");
}

int compile_capture(struct import *import, const struct bm_rules *listed)
{
	struct bm_rules runs = { 0 };
	int status;

	infer_drive(import);
	status = build_runs(import, &runs) || add_runs(import, &runs) ||
		 (listed && add_listed(import, &runs, listed)) || import->capture->broken;
	if (!status && listed)
		check_unlisted(import, listed);
	else if (!status)
		check_skipped(import, &runs);
	bm_rules_clear(&runs);
	return status ? -1 : 0;
}
