// SPDX-License-Identifier: GPL-2.0-or-later
#include "formats/cause.h"
#include "formats/smart.h"
#include "util/match.h"
#include "util/rule-edits.h"

#define NVME_UNRECOVERED_READ 0x281
#define NVME_STATUS_MASK 0x7ff

static const u64 lba_masks[LBA_WIDTHS] = { BM_MAX_BLOCKS - 1, U32_MAX, (1U << 28) - 1 };

static int add_block(struct bm_rules *rules, u64 lba)
{
	return rules_join(rules, &(struct bm_rule){ .kind = BM_BAD, .first = lba, .last = lba });
}

int smart_add_bad(struct smart *smart, u64 lba, enum lba_width width)
{
	smart->has_log = true;
	if (lba > lba_masks[width])
		width = LBA_WHOLE;
	/* All ones stands for an address that did not fit, or that the drive does not know. */
	if (lba >= lba_masks[LBA_WHOLE] || lba == lba_masks[LBA_32_BITS] || lba == lba_masks[LBA_28_BITS]) {
		smart->unplaced++;
		return 0;
	}
	return add_block(&smart->bad[width], lba);
}

int smart_add_self_test(struct smart *smart, enum self_test_result result, struct optional lba,
			enum lba_width width)
{
	smart->has_log = true;
	smart->passed_since |= result == TEST_WHOLE_DISK_PASSED;
	if (result != TEST_READ_FAILED)
		smart->other_errors += lba.given;
	else if (smart->passed_since)
		smart->outdated++;
	else if (!lba.given)
		smart->unplaced++;
	else
		return smart_add_bad(smart, lba.value, width);
	return 0;
}

void smart_take_result(struct ata_error *entry, const struct ata_registers *result)
{
	entry->error = result->command & ATA_STATUS_ERROR ? result->features : 0;
	entry->lba.given = true;
	entry->raw_lba = entry->width == LBA_WHOLE ? result->lba : 0;
	entry->lba.value = entry->width == LBA_WHOLE ? result->lba : ata_short_address(result);
}

int smart_describe(struct smart *smart, struct ata_error *entry, const char *description)
{
	static const struct {
		const char *name;
		u8 bit;
	} bits[] = { { " icrc", 0x80 }, { " unc", ATA_ERROR_UNC }, { " wp", ATA_ERROR_UNC }, { " amnf", 0x01 } };
	const char *place = strcasestr(description, " at lba");
	u64 lba, decimal;

	entry->named = strcasestr(description, " wp") ? NAMED_WRITE : NAMED_READ;
	entry->error = 0;
	for (size_t i = 0; i < ARRAY_SIZE(bits); i++)
		entry->error |= strcasestr(description, bits[i].name) ? bits[i].bit : 0;
	if (!place) {
		/* Either the command has no address, or a mail program has wrapped the line. */
		entry->needs_read = true;
		return 0;
	}
	if (match(place, "at lba = 0x%x = %u", &lba, &decimal) ? lba == decimal :
	    match_all(place, "at lba = 0x%x =", &lba)) {
		entry->lba = (struct optional){ true, lba };
		return 0;
	}
	if (entry->lba.given || cause_of_code(BY_ATA_ERROR, entry->error) != CAUSE_MEDIUM ||
	    input_cut_off(smart->import->in))
		return 0;
	return input_fail(smart->import->in, "expected 'at LBA = 0xHEX = DECIMAL', with the same number twice");
}

void smart_take_command(struct ata_error *entry, struct ata_registers registers)
{
	/* The summary log has only the low byte of a count. Some drives log it in the wrong register. */
	if (entry->width != LBA_WHOLE) {
		registers.lba = ata_short_address(&registers);
		registers.count = registers.count ?: 0x100;
		registers.features = registers.features ?: 0x100;
	}
	registers.features = registers.features ?: registers.count;
	if (entry->count < SMART_COMMANDS)
		entry->commands[entry->count++] = ata_command_of(&registers);
}

static bool was_being_read(const struct ata_error *entry, u64 lba)
{
	/* Bits 24 to 27 are often missing from either side. */
	u64 mask = entry->width == LBA_WHOLE || !(lba & ATA_LOW_BITS) ? lba_masks[entry->width] : ATA_LOW_BITS;

	for (const struct ata_command *command = entry->commands;
	     command < entry->commands + entry->count; command++)
		if (command->reads && (command->queued || entry->named != NAMED_WRITE) &&
		    ata_command_covers(command, lba, mask))
			return true;
	return false;
}

/*
 * Some drives fill the extended log's registers with an address's bytes in plain order, as
 * smartctl's "-F xerrorlba" knows. Below 2 TiB, bytes 3 2 1 0 then show as 3 1 zero 2 0.
 */
static u64 unshuffled(u64 lba)
{
	return (lba & 0xff) | (lba >> 16 & 0xff00) | (lba & 0xff00) << 8 | (lba >> 32 & 0xff) << 24;
}

static bool may_be_shuffled(u64 lba)
{
	return !(lba & 0xff0000ff0000) && unshuffled(lba) < lba;
}

static void note_doubtful(struct smart *smart, u64 lba)
{
	if (may_be_shuffled(lba))
		smart->highest_doubtful = max(smart->highest_doubtful, lba);
}

int smart_add_ata_error(struct smart *smart, const struct ata_error *entry)
{
	enum cause cause = cause_of_code(BY_ATA_ERROR, entry->error);
	u64 lba = entry->lba.value, raw = entry->raw_lba;
	/* Some drives leave the address at 0, and some its low half. */
	bool certain = entry->named == NAMED_READ && !entry->needs_read && lba & ATA_LOW_BITS;
	bool as_shown = was_being_read(entry, lba);
	bool shuffled = !as_shown && may_be_shuffled(raw) && was_being_read(entry, unshuffled(raw));

	smart->has_log = true;
	smart->cable_errors += cause == CAUSE_CABLE;
	smart->shuffled |= shuffled;
	for (unsigned int i = 0; i < entry->count; i++)
		note_doubtful(smart, entry->commands[i].first);
	if (cause == CAUSE_MEDIUM && entry->lba.given && (certain || as_shown || shuffled)) {
		note_doubtful(smart, raw);
		return may_be_shuffled(raw) ? add_block(&smart->doubtful, raw) :
					      smart_add_bad(smart, lba, entry->width);
	}
	if (cause == CAUSE_MEDIUM && (entry->named == NAMED_READ ||
				      (entry->named == NAMED_NOTHING && entry->error & ATA_ERROR_UNC)))
		smart->unplaced++;
	else
		smart->other_errors++;
	return 0;
}

int smart_add_nvme_error(struct smart *smart, u64 status, struct optional lba)
{
	smart->has_log = true;
	if (status != NVME_UNRECOVERED_READ)
		smart->other_errors++;
	/* Many drives leave the field at 0. */
	else if (!lba.given || !lba.value)
		smart->unplaced++;
	else
		return smart_add_bad(smart, lba.value, LBA_WHOLE);
	return 0;
}

/* Read the wrong way, either form of this status is one that NVMe does not define. */
int smart_add_nvme_cli_error(struct smart *smart, u64 field, struct optional lba)
{
	if ((field & NVME_STATUS_MASK) != NVME_UNRECOVERED_READ)
		field >>= 1;
	return smart_add_nvme_error(smart, field & NVME_STATUS_MASK, lba);
}

static int settle_block_size(const struct smart *smart)
{
	struct import *import = smart->import;
	const struct import_options *options = import->options;
	u64 stated = options->input_block_size ?: options->block_size ?: options->purpose.device_block_size;

	if (smart->sector_size > MAX_INPUT_BLOCK_SIZE ||
	    (smart->sector_size && smart->size / smart->sector_size > BM_MAX_BLOCKS))
		return fail_at(import->in->name, 0, "the drive's size or sector size is too large to be true");
	if (smart->sector_size) {
		import->profile->block_size = sector_data_size(smart->sector_size);
		import->profile->blocks = smart->size / smart->sector_size;
		if (!smart->misaligned)
			import_physical_sector(import, smart->physical_size / smart->sector_size);
		return 0;
	}
	/* Disks have sectors of two sizes. Any other is the size to convert to. */
	import->profile->block_size = stated == 4096 ? 4096 : 512;
	import->profile->blocks = min(smart->size / import->profile->block_size, BM_MAX_BLOCKS);
	note_at(import->in->name, 0,
		"no sector size here, so an LBA is taken as %u bytes; the whole output of 'smartctl -x' has the true one",
		import->profile->block_size);
	return 0;
}

static int settle_byte_order(struct smart *smart)
{
	u64 blocks = smart->import->profile->blocks, highest = smart->highest_doubtful;
	bool shuffled = smart->shuffled || (highest >= blocks && unshuffled(highest) < blocks);
	struct bm_rule rule;

	if (shuffled && smart->doubtful.ranges.count)
		note_at(smart->import->in->name, 0,
			"the drive logs the bytes of an address in the wrong order, which is corrected as by 'smartctl -F xerrorlba'");
	bm_for_each_rule(&rule, &smart->doubtful)
		for (u64 lba = rule.first; lba <= rule.last; lba++)
			if (smart_add_bad(smart, shuffled ? unshuffled(lba) : lba, LBA_WHOLE))
				return -1;
	return 0;
}

/* Removes the addresses in @narrow that are only the low bits of @lba. Some drives keep 24. */
static int drop_low_bits(struct smart *smart, u64 lba, enum lba_width narrow)
{
	const u64 masks[] = { lba_masks[narrow], narrow == LBA_28_BITS ? 0xffffff : U32_MAX };

	for (size_t i = 0; i < ARRAY_SIZE(masks); i++) {
		const struct bm_rule gap = { .first = lba & masks[i], .last = lba & masks[i] };

		if (rules_put(&smart->bad[narrow], &gap))
			return -1;
	}
	return 0;
}

/* Returns how many blocks it added, or -1. */
static s64 add_blocks(struct smart *smart, enum lba_width width)
{
	struct import *import = smart->import;
	struct bm_rule rule, block = { .kind = BM_BAD, .fail_time = import->assumed_fail_time };
	s64 count = 0;

	bm_for_each_rule(&rule, &smart->bad[width]) {
		for (block.first = rule.first; block.first <= rule.last; block.first++) {
			block.last = block.first;
			if (import->sized && block.first >= import->profile->blocks) {
				smart->unplaced++;
				continue;
			}
			for (enum lba_width narrow = width + 1; narrow < LBA_WIDTHS; narrow++)
				if (drop_low_bits(smart, block.first, narrow))
					return -1;
			if (import_rule(import, &block))
				return -1;
			count++;
		}
	}
	return count;
}

static void report_left_out(const struct smart *smart, u64 named)
{
	const char *name = smart->import->in->name;

	if (smart->outdated)
		note_at(name, 0, "failed self-tests are left out if a newer extended test passed: %llu",
			smart->outdated);
	if (smart->other_errors)
		note_at(name, 0, "errors other than unreadable sectors are left out: %llu",
			smart->other_errors);
	if (smart->cable_errors)
		note_at(name, 0, "of those, CRC errors show a fault of the cable, plugs or power: %llu",
			smart->cable_errors);
	if (smart->unplaced)
		warning_at(name, 0, "failed reads without a usable address are left out: %llu",
			   smart->unplaced);
	if (smart->pending > named)
		warning_at(name, 0, "the drive counts %llu pending sectors, but its logs name at most %llu",
			   smart->pending, named);
}

int smart_to_profile(struct smart *smart)
{
	struct import *import = smart->import;
	const char *name = import->in->name;
	u64 named = 0;

	if (settle_block_size(smart) || settle_byte_order(smart))
		return -1;
	import->sized = import->profile->blocks;
	import->lower_bound = true;
	import->of_whole_disk = true;
	for (enum lba_width width = 0; width < LBA_WIDTHS; width++) {
		s64 count = add_blocks(smart, width);

		if (count < 0)
			return -1;
		if (count && width != LBA_WHOLE &&
		    (import->sized ? import->profile->blocks > lba_masks[width] : width == LBA_28_BITS))
			warning_at(name, 0,
				   "the %s log keeps only %d bits of an address, so on a large disk its blocks may be misplaced; 'smartctl -x' shows whole addresses",
				   width == LBA_28_BITS ? "error" : "self-test",
				   width == LBA_28_BITS ? 28 : 32);
		named += count;
	}
	report_left_out(smart, named * import->profile->settings.group);
	if (named || import->combined)
		return 0;
	/* With these signs of damage, or with no log at all, a healthy disk would be a lie. */
	if (!smart->has_log || smart->unplaced || smart->pending || !import->sized)
		return fail_at(name, 0, "this output names no unreadable sector; 'smartctl -x' shows the logs that can");
	note_at(name, 0, "the drive's logs name no unreadable sector");
	return 0;
}

void smart_free(struct smart *smart)
{
	for (enum lba_width width = 0; width < LBA_WIDTHS; width++)
		bm_rules_clear(&smart->bad[width]);
	bm_rules_clear(&smart->doubtful);
}
