// SPDX-License-Identifier: GPL-2.0-or-later
#include "formats/cause.h"
#include "util/diag.h"

/* The first row that fits decides. No fault has the code 0, and a last code of 0 is the first. */
static const struct sign {
	enum witness by;
	enum cause cause;
	const char *words;
	u16 first, last;
} signs[] = {
#define SIGN(witness, its_cause, ...) { .by = BY_##witness, .cause = CAUSE_##its_cause, __VA_ARGS__ }
	/* "critical target" tells nothing: Linux 3.x gave medium errors that name too. */
	SIGN(BLOCK_LAYER, MEDIUM, "critical medium error"),
	SIGN(BLOCK_LAYER, CABLE, "transport error"),
	SIGN(BLOCK_LAYER, TIMEOUT, "timeout error"),
	SIGN(BLOCK_LAYER, LOCKED, "nexus error"),
	SIGN(BLOCK_LAYER, LOCKED, "conflict error"),
	SIGN(BLOCK_LAYER, UNAVAILABLE, "offline error"),
	SIGN(BLOCK_LAYER, UNAVAILABLE, "not supported error"),
	SIGN(BLOCK_LAYER, UNAVAILABLE, "space allocation error"),
	SIGN(BLOCK_LAYER, UNAVAILABLE, "resource error"),
	SIGN(BLOCK_LAYER, UNAVAILABLE, "retry error"),
	SIGN(BLOCK_LAYER, UNAVAILABLE, "exceeded error"),
	SIGN(BLOCK_LAYER, UNAVAILABLE, "invalid error"),

	/* 0x10 and 0x13 only repeat the sense data. */
	SIGN(HOST_BYTE, UNAVAILABLE, "did_no_connect", 0x01),
	SIGN(HOST_BYTE, UNAVAILABLE, "did_bad_target", 0x04),
	SIGN(HOST_BYTE, TIMEOUT, "did_time_out", 0x03),
	SIGN(HOST_BYTE, CABLE, "did_parity", 0x06),
	SIGN(HOST_BYTE, CABLE, "did_transport", 0x0e, 0x0f),
	SIGN(HOST_BYTE, CABLE, NULL, 0x14),
	SIGN(HOST_BYTE, LOCKED, "did_nexus_failure", 0x11),
	SIGN(HOST_BYTE, CONTROLLER, "did_bus_busy", 0x02),
	SIGN(HOST_BYTE, CONTROLLER, "did_error", 0x07),
	SIGN(HOST_BYTE, CONTROLLER, "did_bad_intr", 0x09),
	SIGN(HOST_BYTE, ABORTED, "did_abort", 0x05),
	SIGN(HOST_BYTE, ABORTED, "did_reset", 0x08),
	SIGN(HOST_BYTE, ABORTED, "did_soft_error", 0x0b),
	SIGN(HOST_BYTE, ABORTED, "did_imm_retry", 0x0c),
	SIGN(HOST_BYTE, ABORTED, "did_requeue", 0x0d),
	SIGN(DRIVER_BYTE, TIMEOUT, "driver_timeout", 0x06),

	/* sd and sr fail these without asking the drive. */
	SIGN(SCSI_DRIVER, UNAVAILABLE, "device offline or changed"),
	SIGN(SCSI_DRIVER, UNAVAILABLE, "access beyond end of device"),
	SIGN(SCSI_DRIVER, UNAVAILABLE, "request not aligned"),
	SIGN(SCSI_DRIVER, UNAVAILABLE, "unaligned transfer"),
	SIGN(SCSI_DRIVER, UNAVAILABLE, "bad sector size"),

	SIGN(SENSE_KEY, MEDIUM, "medium error", 0x3),
	SIGN(SENSE_KEY, CONTROLLER, "hardware error", 0x4),
	SIGN(SENSE_KEY, UNAVAILABLE, "not ready", 0x2),
	SIGN(SENSE_KEY, UNAVAILABLE, "illegal request", 0x5),
	SIGN(SENSE_KEY, UNAVAILABLE, "unit attention", 0x6),
	SIGN(SENSE_KEY, UNAVAILABLE, "blank check", 0x8),
	SIGN(SENSE_KEY, LOCKED, "data protect", 0x7),
	SIGN(SENSE_KEY, ABORTED, "aborted command", 0xb),

	/* These refine a hardware error or an aborted command. */
	SIGN(SENSE_CODE, MEDIUM, "unrecovered read error", 0x11),
	SIGN(SENSE_CODE, MEDIUM, "read retries exhausted"),
	SIGN(SENSE_CODE, MEDIUM, "l-ec uncorrectable"),
	SIGN(SENSE_CODE, MEDIUM, "circ unrecovered"),
	SIGN(SENSE_CODE, TIMEOUT, "timeout on logical unit"),
	SIGN(SENSE_CODE, CABLE, "logical unit communication", 0x08),
	SIGN(SENSE_CODE, CABLE, "parity error", 0x47),
	SIGN(SENSE_CODE, CABLE, "crc error"),
	SIGN(SENSE_CODE, CABLE, "initiator detected error", 0x48),
	SIGN(SENSE_CODE, CABLE, "data phase error", 0x4b),
	SIGN(SENSE_CODE, CABLE, "nak "),

	/* The type of status, times 256, plus its code. 0x282 to 0x284 may be either side's fault. */
	SIGN(NVME_STATUS, MEDIUM, NULL, 0x280, 0x281),
	SIGN(NVME_STATUS, LOCKED, NULL, 0x286),
	SIGN(NVME_STATUS, LOCKED, NULL, 0x083),
	SIGN(NVME_STATUS, CABLE, NULL, 0x004),
	SIGN(NVME_STATUS, CONTROLLER, NULL, 0x006),
	SIGN(NVME_STATUS, TIMEOUT, NULL, 0x007),
	SIGN(NVME_STATUS, ABORTED, NULL, 0x008),
	SIGN(NVME_STATUS, UNAVAILABLE, NULL, 0x001, 0x1ff),
	SIGN(NVME_STATUS, UNAVAILABLE, NULL, 0x287),
	SIGN(NVME_STATUS, UNAVAILABLE, NULL, 0x300, 0x3ff),

	/* A time-out in the data is absent: that is how a card fails to read a block. */
	SIGN(MMC, CABLE, "error -84 "),
	SIGN(MMC, CABLE, "crc error"),
	SIGN(MMC, CABLE, "tuning execution failed"),
	SIGN(MMC, UNAVAILABLE, "error -123 "),
	SIGN(MMC, UNAVAILABLE, "r/w command failed"),
	SIGN(MMC, UNAVAILABLE, "whilst initialising"),
	SIGN(MMC, UNAVAILABLE, " removed"),
	SIGN(MMC, UNAVAILABLE, "recovery failed"),
	SIGN(MMC, TIMEOUT, "error -110 sending status"),
	SIGN(MMC, TIMEOUT, "error -110 sending read/write"),
	SIGN(MMC, TIMEOUT, "timed out sending"),
	SIGN(MMC, TIMEOUT, "timeout waiting for hardware"),
	SIGN(MMC, TIMEOUT, "timeout for tag"),
	SIGN(MMC, TIMEOUT, "card stuck"),
	SIGN(MMC, CONTROLLER, "never released inhibit"),
	SIGN(MMC, CONTROLLER, "adma error"),
	SIGN(MMC, CONTROLLER, "operation was in progress"),
	SIGN(MMC, CONTROLLER, "spurious tcn"),
	SIGN(MMC, CONTROLLER, "sending read/write command"),
	SIGN(MMC, CONTROLLER, "sending status command"),

	/* News of a whole drive. */
	SIGN(BUS, UNAVAILABLE, "disk absent or changed"),
	SIGN(BUS, UNAVAILABLE, "device offlined"),
	SIGN(BUS, UNAVAILABLE, "rejecting i/o to"),
	SIGN(BUS, UNAVAILABLE, "usb disconnect"),
	SIGN(BUS, UNAVAILABLE, "hc died"),
	SIGN(BUS, UNAVAILABLE, ".00: disable"),
	SIGN(BUS, UNAVAILABLE, "controller is down"),
	SIGN(BUS, UNAVAILABLE, "state error detected"),
	SIGN(BUS, UNAVAILABLE, "removing after probe failure"),
	SIGN(BUS, UNAVAILABLE, "disabling device after reset failure"),
	SIGN(BUS, UNAVAILABLE, "device not ready; aborting"),
	SIGN(BUS, TIMEOUT, "timeout, aborting"),
	SIGN(BUS, TIMEOUT, "timeout, reset controller"),
	SIGN(BUS, TIMEOUT, "timeout, disable controller"),
	SIGN(BUS, TIMEOUT, "timing out command"),

	/* What a direct read gets from the block layer's errors above. */
	SIGN(ERRNO, CABLE, NULL, ENOLINK),
	SIGN(ERRNO, TIMEOUT, NULL, ETIMEDOUT),
	SIGN(ERRNO, LOCKED, NULL, EBADE),
	SIGN(ERRNO, UNAVAILABLE, NULL, ENODEV),
	SIGN(ERRNO, UNAVAILABLE, NULL, ENXIO),
	SIGN(ERRNO, UNAVAILABLE, NULL, ENOMEDIUM),
	SIGN(ERRNO, UNAVAILABLE, NULL, EINVAL),

	/* The bits ICRC, UNC, AMNF, IDNF and ABRT, with the old IDE driver's names for them. */
	SIGN(ATA_ERROR, CABLE, "badcrc", 0x80),
	SIGN(ATA_ERROR, MEDIUM, "uncorrectableerror", 0x40),
	SIGN(ATA_ERROR, MEDIUM, "addrmarknotfound", 0x01),
	SIGN(ATA_ERROR, MEDIUM, "badsector"),
	SIGN(ATA_ERROR, UNAVAILABLE, "sectoridnotfound", 0x10),
	SIGN(ATA_ERROR, ABORTED, "drivestatuserror", 0x04),

	/* The kernel's enum ata_completion_errors. */
	SIGN(LIBATA_MASK, CABLE, NULL, 0x10),
	SIGN(LIBATA_MASK, TIMEOUT, NULL, 0x04),
	SIGN(LIBATA_MASK, CONTROLLER, NULL, 0x20 | 0x40 | 0x02),
#undef SIGN
};

enum cause cause_of_code(enum witness by, u64 code)
{
	for (const struct sign *sign = signs; code && sign < signs + ARRAY_SIZE(signs); sign++)
		if (sign->by == by && (by >= BY_ATA_ERROR ? code & sign->first :
				       code >= sign->first && code <= (sign->last ?: sign->first)))
			return sign->cause;
	return CAUSE_UNKNOWN;
}

enum cause cause_of_words(enum witness by, const char *text)
{
	for (const struct sign *sign = signs; sign < signs + ARRAY_SIZE(signs); sign++)
		if (sign->by == by && sign->words && strstr(text, sign->words))
			return sign->cause;
	return CAUSE_UNKNOWN;
}

void note_causes(const char *file, const char *disk, const u64 *counts)
{
	static const char *const reasons[CAUSES] = {
		[CAUSE_CABLE] = "the cable or bus failed, not the medium (check the cable, plugs and power)",
		[CAUSE_CONTROLLER] = "a USB bridge, an adapter or the drive's own hardware failed",
		[CAUSE_ABORTED] = "the adapter or drive aborted the request, perhaps for another's error",
		[CAUSE_TIMEOUT] = "the request timed out, which may or may not be the medium's fault",
		[CAUSE_LOCKED] = "the drive was locked or reserved",
		[CAUSE_UNAVAILABLE] = "the drive was gone, was not ready or refused the request",
	};

	for (enum cause cause = 0; cause < CAUSES; cause++)
		if (cause_is_foreign(cause) && counts[cause])
			note_at(file, 0, "%s%serrors are left out where %s: %llu", disk ?: "",
				disk ? ": " : "", reasons[cause], counts[cause]);
}
