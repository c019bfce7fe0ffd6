/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a drive's SMART logs say, from smartctl or nvme-cli, and which of it means a bad block. */
#ifndef BADMEDIA_SMART_H
#define BADMEDIA_SMART_H

#include "formats/ata-command.h"
#include "formats/format.h"

#define SMART_COMMANDS 5

/* How many bits of an address a log has room for. The older two lose the rest. */
enum lba_width { LBA_WHOLE, LBA_32_BITS, LBA_28_BITS, LBA_WIDTHS };

enum self_test_result { TEST_OTHER, TEST_READ_FAILED, TEST_WHOLE_DISK_PASSED };

/* An entry of an ATA error log. All zero but the width is empty. */
struct ata_error {
	enum lba_width width;
	/* The drive's bits. */
	u8 error;
	struct optional lba;
	/* As it stands in the extended log's registers, or 0. */
	u64 raw_lba;
	/* smartctl takes the last command for the one that failed, and names the bits after it. */
	enum { NAMED_NOTHING, NAMED_READ, NAMED_WRITE } named;
	/* The address comes from the registers alone, which may hold something else. */
	bool needs_read;
	/* Those that led up to it. */
	struct ata_command commands[SMART_COMMANDS];
	unsigned int count;
};

/* All zero but @import is empty. */
struct smart {
	struct import *import;
	/* In bytes; 0 if not known. */
	u64 size, sector_size, physical_size;
	/* The first logical sector does not start a physical one. */
	bool misaligned;
	/* How many sectors the drive counts as unreadable, named or not. */
	u64 pending;
	/* Some log was there, even if it was empty. */
	bool has_log;

	/* The self-test log being read, newest first, has had a pass of the whole disk. */
	bool passed_since;
	struct bm_rules bad[LBA_WIDTHS];
	/* Addresses that may have their bytes in the wrong order, as the log shows them. */
	struct bm_rules doubtful;
	/* The highest of that look in any register; and whether a read has shown that they do. */
	u64 highest_doubtful;
	bool shuffled;
	/* Entries that are left out. */
	u64 outdated, unplaced, other_errors, cable_errors;
};

int smart_add_bad(struct smart *smart, u64 lba, enum lba_width width);

/* For each entry of a self-test log in turn. @lba is not given if the entry has none. */
int smart_add_self_test(struct smart *smart, enum self_test_result result, struct optional lba,
			enum lba_width width);

/* These fill in an entry, in this order. smart_describe() fails if it is left without its address. */
void smart_take_result(struct ata_error *entry, const struct ata_registers *result);
int smart_describe(struct smart *smart, struct ata_error *entry, const char *description);
void smart_take_command(struct ata_error *entry, struct ata_registers registers);
int smart_add_ata_error(struct smart *smart, const struct ata_error *entry);

/* @status is the type of status, times 256, plus its code. */
int smart_add_nvme_error(struct smart *smart, u64 status, struct optional lba);

/* Older releases of nvme-cli leave the queue's phase in the lowest bit of @field. */
int smart_add_nvme_cli_error(struct smart *smart, u64 field, struct optional lba);

int smart_to_profile(struct smart *smart);
void smart_free(struct smart *smart);

#endif
