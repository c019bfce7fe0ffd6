// SPDX-License-Identifier: GPL-2.0-or-later
#include "core/listing.h"
#include "util/diag.h"
#include "util/rule-edits.h"

static int check_room(int error)
{
	if (error == -ENOSPC)
		return fail("a profile holds at most %u rules", BM_MAX_RANGES);
	return error ? fail("out of memory for the rules") : 0;
}

static int make_room(struct bm_ranges *ranges)
{
	return check_room(bm_ranges_reserve(ranges, 1));
}

int profile_add(struct bm_profile *profile, const struct bm_statement *s)
{
	return check_room(bm_profile_add(profile, s));
}

int ranges_put(struct bm_ranges *ranges, struct bm_range range)
{
	if (make_room(ranges))
		return -1;
	bm_ranges_put(ranges, &range);
	return 0;
}

int ranges_join(struct bm_ranges *ranges, struct bm_range range)
{
	if (make_room(ranges))
		return -1;
	bm_ranges_join(ranges, &range);
	return 0;
}

int rules_put(struct bm_rules *rules, const struct bm_rule *rule)
{
	return ranges_put(&rules->ranges, bm_rule_pack(rule));
}

int rules_join(struct bm_rules *rules, const struct bm_rule *rule)
{
	return ranges_join(&rules->ranges, bm_rule_pack(rule));
}

int rules_worsen(struct bm_rules *rules, const struct bm_rule *rule)
{
	struct bm_rule part = *rule, old;

	for (; part.first <= rule->last; part.first = part.last + 1) {
		bm_rules_at(rules, part.first, &old);
		part.last = min(old.last, rule->last);
		if (old.kind < part.kind && rules_join(rules, &part))
			return -1;
	}
	return 0;
}

int rules_drop_from(struct bm_profile *profile, u64 block)
{
	const struct bm_rule tail = { .kind = BM_GOOD, .first = block, .last = BM_MAX_BLOCKS - 1 };

	if (block >= BM_MAX_BLOCKS)
		return 0;
	return rules_put(&profile->rules, &tail) ?: rules_put(&profile->write_rules, &tail);
}

bool rule_met_at(const struct bm_profile *profile, u64 block, struct bm_rule *rule)
{
	static const struct bm_surface untouched;

	if (block >= profile->blocks)
		return false;
	bm_surface_at(&untouched, profile, block, rule);
	rule->first = block;
	rule->last = min(rule->last, profile->blocks - 1);
	return true;
}
