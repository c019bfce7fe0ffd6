// SPDX-License-Identifier: GPL-2.0
/* READ CD and READ CD MSF (MMC-5): the parts of a sector that the client picks. */
#include "commands.h"

/* In byte 9. A Mode 1 sector has no sub-header, so that bit selects nothing. */
#define SELECT_SYNC 0x80
#define SELECT_HEADER 0x20
#define SELECT_DATA 0x10
#define SELECT_EDC_ECC 0x08
#define SELECT_MAIN 0xf8

enum { TYPE_ANY, TYPE_AUDIO, TYPE_MODE_1, TYPE_LAST = 5 };
enum { C2_NONE, C2_POINTERS, C2_WITH_SUMMARY };
enum { SUBCHANNEL_NONE, SUBCHANNEL_RAW, SUBCHANNEL_Q, SUBCHANNEL_R_TO_W = 4 };

struct format {
	/* The bytes of the main channel that go out. */
	u32 start, end;
	u32 c2_size;
	u32 subchannel, subchannel_size;
};

/* The parts must be neighbours. */
static bool select_mode_1(struct format *format, u8 selection)
{
	static const struct {
		u8 bit;
		u32 start, end;
	} parts[] = {
		{ SELECT_SYNC, 0, BM_HEADER_OFFSET },
		{ SELECT_HEADER, BM_HEADER_OFFSET, BM_DATA_OFFSET },
		{ SELECT_DATA, BM_DATA_OFFSET, BM_EDC_OFFSET },
		{ SELECT_EDC_ECC, BM_EDC_OFFSET, BM_RAW_SIZE },
	};
	u32 i;

	for (i = 0; i < ARRAY_SIZE(parts); i++) {
		if (!(selection & parts[i].bit))
			continue;
		if (!format->end)
			format->start = parts[i].start;
		else if (format->end != parts[i].start)
			return false;
		format->end = parts[i].end;
	}
	return true;
}

static enum bm_sense parse_format(const struct bm_unit *unit, const u8 *cdb, struct format *format)
{
	u32 type = cdb[1] >> 2 & 7, c2 = cdb[9] >> 1 & 3;
	bool is_audio = unit->medium == BM_AUDIO_CD;

	if (type > TYPE_LAST || c2 > C2_WITH_SUMMARY)
		return BM_SENSE_BAD_CDB_FIELD;
	if (type != TYPE_ANY && type != (is_audio ? TYPE_AUDIO : TYPE_MODE_1))
		return BM_SENSE_WRONG_TRACK_MODE;

	if (is_audio)
		format->end = cdb[9] & SELECT_MAIN ? BM_RAW_SIZE : 0;
	else if (!select_mode_1(format, cdb[9]))
		return BM_SENSE_BAD_CDB_FIELD;
	if (c2)
		format->c2_size = BM_C2_SIZE + (c2 == C2_WITH_SUMMARY ? 2 : 0);

	format->subchannel = cdb[10] & 7;
	if (format->subchannel == SUBCHANNEL_RAW || format->subchannel == SUBCHANNEL_R_TO_W)
		format->subchannel_size = BM_SUBCHANNEL_SIZE;
	else if (format->subchannel == SUBCHANNEL_Q)
		format->subchannel_size = BM_Q_SIZE + 4;
	else if (format->subchannel != SUBCHANNEL_NONE)
		return BM_SENSE_BAD_CDB_FIELD;
	return BM_SENSE_NONE;
}

/* The summary, which is the OR of all pointer bytes, and a pad byte come first. */
static void send_c2(struct bm_unit *unit, struct bm_command *command, u32 size,
		    struct bm_burst burst)
{
	u8 *pointers = unit->extra + 2;
	u32 i;

	bm_c2_pointers(pointers, burst);
	memset(unit->extra, 0, 2);
	for (i = 0; i < BM_C2_SIZE; i++)
		unit->extra[0] |= pointers[i];
	bm_send(unit, command, pointers + BM_C2_SIZE - size, size);
}

static void send_subchannel(struct bm_unit *unit, struct bm_command *command,
			    const struct format *format, u32 block)
{
	memset(unit->extra, 0, BM_SUBCHANNEL_SIZE);
	if (format->subchannel == SUBCHANNEL_RAW)
		bm_subchannel_raw(unit->extra, block, bm_track_control(unit));
	else if (format->subchannel == SUBCHANNEL_Q)
		bm_subchannel_q(unit->extra, block, bm_track_control(unit));
	bm_send(unit, command, unit->extra, format->subchannel_size);
}

static void present(struct bm_unit *unit, struct bm_command *command,
		    const struct bm_transfer *transfer, u64 block, const u8 *data, const u64 *noise)
{
	const struct format *format = transfer->format;
	u32 offset = unit->medium == BM_DATA_CD ? BM_DATA_OFFSET : 0;
	struct bm_burst burst = {};

	memcpy(unit->sector + offset, data, bm_unit_data_size(unit));
	if (unit->medium == BM_DATA_CD) {
		bm_sector_address(unit->sector, block);
		if (format->end > BM_EDC_OFFSET)
			bm_sector_protect(unit->sector);
	}
	if (noise) {
		burst = bm_damage(unit->sector + offset, bm_unit_data_size(unit), block, *noise);
		burst.offset += offset;
	}

	bm_send(unit, command, unit->sector + format->start, format->end - format->start);
	if (format->c2_size)
		send_c2(unit, command, format->c2_size, burst);
	if (format->subchannel_size)
		send_subchannel(unit, command, format, block);
}

static enum bm_sense read_sectors(struct bm_unit *unit, struct bm_command *command, u32 first,
				  u32 count)
{
	struct format format = {};
	struct bm_transfer transfer = {
		.first = first,
		.count = count,
		.conceals = unit->medium == BM_AUDIO_CD || unit->recovery & BM_DISABLE_CORRECTION,
		.present = present,
		.format = &format,
	};
	enum bm_sense sense;

	sense = bm_is_cd(unit) ? parse_format(unit, command->cdb, &format) : BM_SENSE_WRONG_MEDIUM;
	if (sense)
		return sense;
	transfer.size = format.end - format.start + format.c2_size + format.subchannel_size;
	return bm_transfer_blocks(unit, command, &transfer);
}

enum bm_sense bm_read_cd(struct bm_unit *unit, struct bm_command *command)
{
	return read_sectors(unit, command, bm_get_be(command->cdb + 2, 4),
			    bm_get_be(command->cdb + 6, 3));
}

static bool parse_time(const u8 *msf, u32 *frames)
{
	*frames = (msf[0] * 60 + msf[1]) * BM_FRAMES_PER_SECOND + msf[2];
	return msf[1] < 60 && msf[2] < BM_FRAMES_PER_SECOND;
}

enum bm_sense bm_read_cd_msf(struct bm_unit *unit, struct bm_command *command)
{
	u32 start, end;

	if (!parse_time(command->cdb + 3, &start) || !parse_time(command->cdb + 6, &end) ||
	    start > end)
		return BM_SENSE_BAD_CDB_FIELD;
	/* A time in the pregap wraps to the negative address that READ CD would refuse. */
	return read_sectors(unit, command, start - BM_PREGAP_FRAMES, end - start);
}
