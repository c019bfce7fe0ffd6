/* SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef BADMEDIA_FUZZ_H
#define BADMEDIA_FUZZ_H

#include <assert.h>
#include <stdlib.h>

#include "core/listing.h"

int LLVMFuzzerTestOneInput(const u8 *data, size_t size);

/* Whatever is accepted must print as text that parses to the same again. */
static inline void check_round_trip(const struct bm_statement *s)
{
	struct bm_statement again = { 0 }, scanned = { 0 };
	struct bm_text text, error;
	char *rest = text.text;

	bm_statement_format(s, &text);
	assert(bm_statement_scan(&scanned, text.text) && scanned.keyword == s->keyword);
	assert(!memcmp(scanned.args, s->args, sizeof(scanned.args)));
	while (rest)
		if (bm_statement_feed(&again, strsep(&rest, " "), &error))
			abort();
	assert(again.keyword == s->keyword && !again.missing);
	assert(!memcmp(again.args, s->args, sizeof(again.args)));
}

/* The target must be able to load the profile. */
static inline void check_profile(const struct bm_profile *profile)
{
	struct bm_statement s;
	struct bm_rule rule;
	u32 cursor = 0, count = 0;
	u64 next = 0;

	while (bm_profile_next_setting(profile, &cursor, &s))
		check_round_trip(&s);
	bm_for_each_rule(&rule, &profile->rules) {
		assert(next <= rule.first && rule.first <= rule.last && rule.last < profile->blocks);
		next = rule.last + 1;
		bm_statement_from_rule(&s, &rule);
		/* A recipe can make millions. */
		if (count++ < 1000)
			check_round_trip(&s);
	}
	assert(count == profile->rules.ranges.count);
	bm_for_each_rule(&rule, &profile->write_rules) {
		assert(rule.last < profile->blocks && rule.kind != BM_FLAKY);
		bm_statement_from_write_rule(&s, &rule);
		check_round_trip(&s);
	}
}

#endif
