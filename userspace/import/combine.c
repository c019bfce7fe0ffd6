// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Nothing tells which input is the newest, so no input can clear what another reports:
 * - A block gets the most severe rule that any input gives it, for reads and for writes.
 * - The first input with times of its own leads, and the others follow in their order.
 *   The earlier one wins between rules of one kind, and between two values of a setting.
 * - The blocks are the smallest of any input, and the medium is the largest.
 */
#include "core/listing.h"
#include "import/combine.h"
#include "import/resize.h"
#include "util/rule-edits.h"

/* Inputs in different blocks may round one size differently, by less than this. */
#define SIZE_SLACK 4096

static u64 bytes_of(const struct import *import)
{
	return import->profile->blocks * import->profile->block_size;
}

/* Gives the size of the largest group that an input states, in the new blocks, in @group. */
static int convert_all(struct import *imports, size_t count, u64 *group)
{
	u64 size = imports->options->block_size, smallest = U64_MAX;

	for (size_t i = 0; i < count; i++)
		smallest = min(smallest, imports[i].profile->block_size);
	for (size_t i = 0; i < count; i++) {
		const struct bm_settings *set = &imports[i].profile->settings;
		/* A group that only comes from the conversion must not widen the others' damage. */
		bool stated = set->group > 1;

		if (convert_block_size(&imports[i], size ?: smallest))
			return -1;
		if (stated)
			*group = max(*group, set->group);
	}
	return 0;
}

/* Blocks that count from different places would land wrongly, and only these signs show it. */
static void check_same_medium(const struct import *imports, size_t count)
{
	const struct import *largest = imports, *partition = NULL, *disk = NULL;

	for (const struct import *part = imports; part < imports + count; part++) {
		largest = bytes_of(part) > bytes_of(largest) ? part : largest;
		partition = part->of_partition ? part : partition;
		disk = part->of_whole_disk ? part : disk;
	}
	for (const struct import *part = imports; part < imports + count; part++)
		if (part->sized && bytes_of(part) + SIZE_SLACK <= bytes_of(largest))
			warning_at(part->in->name, 0,
				   "its medium has %llu blocks, but %s needs %llu; check that both are about the same disk or partition",
				   part->profile->blocks, largest->in->name, largest->profile->blocks);
	if (partition && disk)
		warning_at(partition->in->name, 0,
			   "it counts from the start of a partition and %s from the start of the disk, so their blocks do not line up",
			   disk->in->name);
}

/* Takes those that @lead has left at their default. */
static void add_settings(struct bm_profile *lead, const struct bm_profile *other)
{
	struct bm_profile merged = { .settings = other->settings };
	struct bm_statement s;

	for (u32 cursor = 0; bm_profile_next_setting(lead, &cursor, &s);)
		bm_statement_apply(&s, &merged);
	lead->settings = merged.settings;
}

static int add(struct import *lead, const struct import *other)
{
	struct bm_rule rule;

	lead->profile->blocks = max(lead->profile->blocks, other->profile->blocks);
	lead->sized |= other->sized;
	lead->lower_bound &= other->lower_bound;
	add_settings(lead->profile, other->profile);
	for (enum bm_direction direction = 0; direction < BM_DIRECTIONS; direction++)
		bm_for_each_rule(&rule, bm_profile_rules(other->profile, direction))
			if (rules_worsen(bm_profile_rules(lead->profile, direction), &rule))
				return -1;
	return 0;
}

struct import *combine(struct import *imports, size_t count)
{
	struct import *lead = imports;
	u64 group = 1;

	if (convert_all(imports, count, &group))
		return NULL;
	check_same_medium(imports, count);
	for (size_t i = 0; i < count && lead->format->untimed; i++)
		if (!imports[i].format->untimed)
			lead = &imports[i];
	for (size_t i = 0; i < count; i++)
		if (&imports[i] != lead && add(lead, &imports[i]))
			return NULL;
	lead->profile->settings.group = group;
	return lead;
}
