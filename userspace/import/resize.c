// SPDX-License-Identifier: GPL-2.0-or-later
#include "core/arith.h"
#include "core/listing.h"
#include "import/resize.h"
#include "util/rule-edits.h"

struct ratio {
	u64 from, to;
};

/* Rounds up, so that a block with any damaged byte is damaged. */
static u64 blocks_in(u64 count, struct ratio ratio)
{
	return bm_add(bm_mul_div(count, ratio.from, ratio.to),
		      count % ratio.to * ratio.from % ratio.to != 0);
}

/* Reading is by the byte. A failure takes as long, whatever the size. */
static u64 time_for(u64 time, struct ratio ratio)
{
	return min(bm_mul_div(time, ratio.to, ratio.from), BM_MAX_TIME);
}

static void convert_setting(struct bm_statement *s, struct ratio ratio)
{
	for (u32 i = 0; i < BM_MAX_ARGS; i++) {
		u64 most;
		enum bm_unit_of unit = bm_setting_unit(s->keyword, i, &most);

		if (unit == BM_IN_BLOCKS)
			s->args[i] = min(blocks_in(s->args[i], ratio), most);
		else if (unit == BM_IN_TIME_A_BLOCK)
			s->args[i] = time_for(s->args[i], ratio);
	}
}

static void convert_settings(struct bm_profile *profile, struct ratio ratio)
{
	struct bm_settings *set = &profile->settings;
	struct bm_statement s;
	u64 group = 1;

	for (u32 cursor = 0; bm_profile_next_setting(profile, &cursor, &s);) {
		convert_setting(&s, ratio);
		bm_statement_apply(&s, profile);
	}
	/* A seek is a rate, so whichever of its two arguments stays exact is converted. */
	if (set->seek_time && ratio.from % ratio.to == 0)
		set->seek_blocks = min(blocks_in(set->seek_blocks, ratio), BM_MAX_BLOCKS);
	else
		set->seek_time = time_for(set->seek_time, ratio);

	/* The parts of one of the input's blocks still fail and recover together. */
	while (group < BM_MAX_GROUP && set->group * ratio.from % (2 * group * ratio.to) == 0)
		group *= 2;
	set->group = group;
}

static int convert_rules(struct bm_rules *rules, struct ratio ratio)
{
	struct bm_rules converted = { 0 };
	struct bm_rule rule;
	int status = 0;

	bm_for_each_rule(&rule, rules) {
		struct bm_rule scaled = rule;

		scaled.first = bm_mul_div(rule.first, ratio.from, ratio.to);
		scaled.last = blocks_in(rule.last + 1, ratio) - 1;
		scaled.ok_time = time_for(rule.ok_time, ratio);
		status = rules_worsen(&converted, &scaled);
		if (status)
			break;
	}
	bm_rules_clear(rules);
	*rules = converted;
	return status;
}

static int convert(struct import *import, struct ratio ratio)
{
	struct bm_profile *profile = import->profile;
	int status;

	profile->blocks = blocks_in(profile->blocks, ratio);
	if (profile->blocks > BM_MAX_BLOCKS)
		return fail_at(import->in->name, 0, "more than 2^48 blocks of %llu bytes", ratio.to);
	status = convert_rules(&profile->rules, ratio) ?: convert_rules(&profile->write_rules, ratio);
	convert_settings(profile, ratio);

	capture_free(import->capture);
	import->capture = NULL;
	note_at(import->in->name, 0, "converted blocks of %llu bytes to %llu", ratio.from, ratio.to);
	return status;
}

int convert_block_size(struct import *import, u64 to)
{
	u64 from = import->profile->block_size;

	from = from == CD_FRAME_SIZE ? 2048 : from;
	to = to == CD_FRAME_SIZE ? 2048 : to ?: from;
	if (!bm_block_size_valid(to)) {
		u32 own = import->profile->block_size;

		return fail_at(import->in->name, 0,
			       "a block device has blocks of 512, 1024, 2048 or 4096 bytes, not %llu; convert them with --block-size %u:%u",
			       to, own, own % 4096 ? 512 : 4096);
	}
	if (import->options->input_block_size && !import->combined &&
	    import->options->input_block_size != import->profile->block_size)
		return fail_at(import->in->name, 0, "its blocks have %u bytes, not %llu",
			       import->profile->block_size, import->options->input_block_size);
	import->profile->block_size = to;
	return from == to ? 0 : convert(import, (struct ratio){ from, to });
}

static int cut(struct import *import, u64 blocks)
{
	u64 first_lost = U64_MAX;
	struct bm_rule lost;

	for (enum bm_direction direction = 0; direction < BM_DIRECTIONS; direction++)
		if (bm_rules_next(bm_profile_rules(import->profile, direction), blocks, &lost))
			first_lost = min(first_lost, max(lost.first, blocks));
	if (first_lost == U64_MAX)
		return 0;
	warning_at(import->in->name, 0, "--blocks %llu cuts off the rules from block %llu on", blocks,
		   first_lost);
	return rules_drop_from(import->profile, blocks);
}

int settle_size(struct import *import)
{
	const struct import_options *options = import->options;
	struct bm_profile *profile = import->profile;

	if (options->blocks) {
		profile->blocks = options->blocks;
		return cut(import, options->blocks);
	}
	if (!import->sized && options->purpose.device_bytes)
		profile->blocks = max(profile->blocks, options->purpose.device_bytes / profile->block_size);
	else if (!import->sized && profile->blocks && !options->purpose.any_size)
		note_at(import->in->name, 0,
			"the medium's size is not stated, so it ends with block %llu; see --blocks",
			profile->blocks - 1);
	if (!profile->blocks)
		return fail_at(import->in->name, 0, "the medium's size is not stated; give --blocks N");
	return 0;
}
