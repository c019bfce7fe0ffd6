/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Why a request failed, going by what a drive or a driver reported. */
#ifndef BADMEDIA_CAUSE_H
#define BADMEDIA_CAUSE_H

#include "core/port.h"

/* Only the first two make a bad block. */
enum cause {
	CAUSE_UNKNOWN, CAUSE_MEDIUM,
	CAUSE_CABLE, CAUSE_CONTROLLER, CAUSE_ABORTED, CAUSE_TIMEOUT, CAUSE_LOCKED, CAUSE_UNAVAILABLE,
	CAUSES
};

/* Where a code or a phrase was found. */
enum witness {
	BY_BLOCK_LAYER, BY_HOST_BYTE, BY_DRIVER_BYTE, BY_SCSI_DRIVER, BY_SENSE_KEY, BY_SENSE_CODE,
	BY_NVME_STATUS, BY_MMC, BY_BUS, BY_ERRNO,
	/* The codes of these are sets of bits. */
	BY_ATA_ERROR, BY_LIBATA_MASK,
};

static inline bool cause_is_foreign(enum cause cause)
{
	return cause > CAUSE_MEDIUM;
}

enum cause cause_of_code(enum witness by, u64 code);

/* Looks for the kernel's names of the codes in @text, which is in lower case. */
enum cause cause_of_words(enum witness by, const char *text);

/* Says how many errors of each foreign cause are left out. @disk may be NULL. */
void note_causes(const char *file, const char *disk, const u64 *counts);

#endif
