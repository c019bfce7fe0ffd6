// SPDX-License-Identifier: GPL-2.0-or-later
#include "core/listing.h"
#include "import/graft.h"
#include "util/histogram.h"
#include "util/memory.h"

u64 graft_fail_time(const struct bm_profile *drive)
{
	u64 *times = xcalloc(drive->rules.ranges.count + 1, sizeof(*times)), time;
	struct bm_rule rule;
	size_t count = 0;

	bm_for_each_rule(&rule, &drive->rules)
		if (rule.kind == BM_BAD)
			times[count++] = rule.fail_time;
	time = count ? median(times, count) : 0;
	free(times);
	return time;
}

/* Copies the settings that are not at their default, but for those of @other. */
static void take(struct bm_profile *both, const struct bm_settings *settings, enum bm_owner other)
{
	const struct bm_profile from = { .settings = *settings };
	struct bm_statement s;

	for (u32 cursor = 0; bm_profile_next_setting(&from, &cursor, &s);)
		if (bm_setting_owner(s.keyword) != other)
			bm_statement_apply(&s, both);
}

void graft_drive(struct bm_settings *medium, const struct bm_settings *drive)
{
	struct bm_profile both = { .settings = BM_DEFAULT_SETTINGS };

	take(&both, medium, BM_OF_DRIVE);
	take(&both, drive, BM_OF_MEDIUM);
	*medium = both.settings;
}
