/* SPDX-License-Identifier: GPL-2.0-or-later */
/* For the tests of dm-badmedia/core: an allocator that can fail, and seeded draws. */
#ifndef BADMEDIA_CORE_SUPPORT_H
#define BADMEDIA_CORE_SUPPORT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

#include "../failing-alloc.h"
#include "core/arith.h"
#include "core/listing.h"

static u64 draws;

static inline u32 below(u32 bound)
{
	return bm_below(bm_mix(draws++), bound);
}

static inline void seed_draws(u64 seed)
{
	draws = seed << 32;
}

/* Mostly short, with so few different values that neighbours are often alike. */
static inline struct bm_rule draw_rule(u32 blocks)
{
	struct bm_rule rule = { .kind = below(BM_BAD + 1), .first = below(blocks) };

	rule.last = min(rule.first + below(below(8) ? 4 : blocks / 2), blocks - 1ULL);
	if (bm_rule_can_fail(&rule))
		rule.fail_time = 100000ULL << below(2);
	if (rule.kind != BM_GOOD && rule.kind != BM_BAD)
		rule.ok_time = 1000ULL << below(2);
	if (rule.kind == BM_RECOVERABLE) {
		rule.failures = below(3);
		rule.again = below(3);
	} else if (rule.kind == BM_FLAKY) {
		rule.reads = below(5);
		rule.out_of = 4;
	}
	return rule;
}

/* Gives each statement of @text to @take. Returns the first error's text, or "". */
static inline const char *parse_text(const char *text,
				     void (*take)(const struct bm_statement *s, void *data),
				     void *data)
{
	static struct bm_text error;
	struct bm_statement s = { 0 };
	char *words = strdup(text), *rest = words;
	int r = 0;

	while (rest && !r) {
		r = bm_statement_feed(&s, strsep(&rest, " "), &error);
		if (!r && !s.missing)
			take(&s, data);
	}
	free(words);
	return r || bm_statement_finished(&s, &error) ? error.text : "";
}

static inline void load_text(struct bm_profile *profile, u64 blocks, const char *text)
{
	char *words = strdup(text);
	struct bm_text error = { 0 };

	bm_profile_init(profile, 512, blocks);
	if (bm_profile_add_text(profile, words, &error))
		fail_msg("%s", error.text);
	free(words);
}

#endif
