// SPDX-License-Identifier: GPL-2.0-or-later
#include "listing.h"

int bm_profile_add(struct bm_profile *profile, const struct bm_statement *s)
{
	int r = bm_is_rule(s) ? bm_rules_reserve(bm_profile_rules(profile, bm_statement_direction(s)), 1) : 0;

	if (s->keyword == BM_KEY_BLOCK_SIZE && !profile->block_size)
		profile->block_size = s->args[0];
	if (s->keyword == BM_KEY_BLOCKS && !profile->blocks)
		profile->blocks = s->args[0];
	if (!r)
		bm_statement_apply(s, profile);
	return r;
}

int bm_profile_add_text(struct bm_profile *profile, char *text, struct bm_text *error)
{
	struct bm_statement s = {};
	char *word;
	int r = 0;

	while (!r && (word = strsep(&text, "\n "))) {
		if (!*word)
			continue;
		r = bm_statement_feed(&s, word, error);
		if (!r && !s.missing)
			r = bm_profile_add(profile, &s);
	}
	return r ?: bm_statement_finished(&s, error);
}

/* A cursor counts the variants of every keyword from the header on, as if each had the most. */
#define MOST_VARIANTS BM_REQUESTS

static bool has_settings_left(u32 cursor)
{
	return BM_KEY_VERSION + cursor / MOST_VARIANTS < BM_KEY_BEGIN;
}

bool bm_profile_next_setting(const struct bm_profile *profile, u32 *cursor, struct bm_statement *s)
{
	static const struct bm_settings defaults = BM_DEFAULT_SETTINGS;
	const u64 header[] = { BM_PROFILE_VERSION, profile->block_size, profile->blocks };
	struct bm_statement usual;
	bool wanted = false;

	for (; !wanted && has_settings_left(*cursor); ++*cursor) {
		enum bm_keyword keyword = BM_KEY_VERSION + *cursor / MOST_VARIANTS;
		u32 variant = *cursor % MOST_VARIANTS;

		if (variant >= bm_setting_variants(keyword))
			continue;
		if (keyword < BM_KEY_BASE) {
			*s = (struct bm_statement){ .keyword = keyword, .args = { header[keyword - BM_KEY_VERSION] } };
			wanted = true;
		} else {
			bm_statement_from_setting(s, &profile->settings, keyword, variant);
			bm_statement_from_setting(&usual, &defaults, keyword, variant);
			wanted = memcmp(s->args, usual.args, sizeof(s->args));
		}
	}
	return wanted;
}

bool bm_profile_next(const struct bm_profile *profile, struct bm_profile_cursor *cursor,
		     struct bm_statement *s)
{
	struct bm_rule rule;

	if (has_settings_left(cursor->setting) && bm_profile_next_setting(profile, &cursor->setting, s))
		return true;
	if (bm_rules_step(&profile->rules, &cursor->rules, &rule))
		bm_statement_from_rule(s, &rule);
	else if (bm_rules_step(&profile->write_rules, &cursor->write_rules, &rule))
		bm_statement_from_write_rule(s, &rule);
	else
		return false;
	return true;
}
