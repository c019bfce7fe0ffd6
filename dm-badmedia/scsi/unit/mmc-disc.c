// SPDX-License-Identifier: GPL-2.0
/* The multimedia commands (MMC-5) that describe the disc: one closed session of one track. */
#include "commands.h"

#define LEAD_OUT 0xaa
/* In byte 1 of a command: addresses as times. */
#define MSF 0x02
/* The physical number of a DVD's block 0. */
#define DVD_DATA_START 0x30000

enum { TOC_TRACKS, TOC_SESSIONS, TOC_FULL };
enum { SUBCHANNEL_POSITION = 1, SUBCHANNEL_CATALOG, SUBCHANNEL_ISRC };
enum { BY_BLOCK, BY_TRACK, BY_SESSION };
enum { DVD_PHYSICAL, DVD_COPYRIGHT };

/* Completes and sends a reply that starts with its own length. */
static enum bm_sense reply(struct bm_unit *unit, struct bm_command *command, u32 size)
{
	bm_put_be(unit->buffer, 2, size - 2);
	return bm_reply(unit, command, size, bm_get_be(command->cdb + 7, 2));
}

/* ADR 1, a position, and the track's CONTROL field. */
static u8 adr_control(const struct bm_unit *unit)
{
	return 0x10 | bm_track_control(unit);
}

static void put_address(const struct bm_command *command, u8 *field, u32 block, u32 time_offset)
{
	if (command->cdb[1] & MSF)
		bm_frames_to_msf(field + 1, block + time_offset);
	else
		bm_put_be(field, 4, block);
}

static u32 put_track(const struct bm_unit *unit, const struct bm_command *command, u8 track,
		     u8 *entry)
{
	entry[1] = adr_control(unit);
	entry[2] = track;
	put_address(command, entry + 4, track == LEAD_OUT ? unit->blocks : 0, BM_PREGAP_FRAMES);
	return 8;
}

/* The lead-in's Q entries: first track, last track, lead-out, and track 1. */
static u32 put_full_toc(const struct bm_unit *unit, u8 *entry)
{
	static const u8 points[] = { 0xa0, 0xa1, 0xa2, 1 };
	u32 i;

	for (i = 0; i < ARRAY_SIZE(points); i++, entry += 11) {
		entry[0] = 1;
		entry[1] = adr_control(unit);
		entry[3] = points[i];
		if (i < 2)
			entry[8] = 1;
		else
			bm_frames_to_msf(entry + 8, (i == 2 ? unit->blocks : 0) + BM_PREGAP_FRAMES);
	}
	return 11 * ARRAY_SIZE(points);
}

enum bm_sense bm_read_toc(struct bm_unit *unit, struct bm_command *command)
{
	const u8 *cdb = command->cdb;
	/* Before MMC the format was in byte 9, and the kernel still puts it there. */
	u8 format = (cdb[2] & 0x0f) ?: cdb[9] >> 6, from = cdb[6], *data = unit->buffer;
	u32 size = 4;

	data[2] = 1;
	data[3] = 1;
	if (format == TOC_TRACKS && (from <= 1 || from == LEAD_OUT)) {
		if (from != LEAD_OUT)
			size += put_track(unit, command, 1, data + size);
		size += put_track(unit, command, LEAD_OUT, data + size);
	} else if (format == TOC_SESSIONS) {
		size += put_track(unit, command, 1, data + size);
	} else if (format == TOC_FULL && from <= 1 && bm_is_cd(unit)) {
		size += put_full_toc(unit, data + size);
	} else {
		return BM_SENSE_BAD_CDB_FIELD;
	}
	return reply(unit, command, size);
}

enum bm_sense bm_read_subchannel(struct bm_unit *unit, struct bm_command *command)
{
	const u8 *cdb = command->cdb;
	u8 *data = unit->buffer;
	u32 size = 24;

	/* No audio is playing. */
	data[1] = 0x15;
	data[4] = cdb[3];
	if (!(cdb[2] & 0x40)) {
		size = 4;
	} else if (cdb[3] == SUBCHANNEL_POSITION) {
		size = 16;
		data[5] = adr_control(unit);
		data[6] = 1;
		data[7] = 1;
		put_address(command, data + 8, unit->position, BM_PREGAP_FRAMES);
		put_address(command, data + 12, unit->position, 0);
	} else if (cdb[3] == SUBCHANNEL_ISRC && cdb[6] == 1) {
		/* Like the catalogue number, it is not marked valid. */
		data[5] = adr_control(unit);
		data[6] = 1;
	} else if (cdb[3] != SUBCHANNEL_CATALOG) {
		return BM_SENSE_BAD_CDB_FIELD;
	}
	data[3] = size - 4;
	return bm_reply(unit, command, size, bm_get_be(cdb + 7, 2));
}

enum bm_sense bm_read_disc_information(struct bm_unit *unit, struct bm_command *command)
{
	u8 *data = unit->buffer;

	if (command->cdb[1] & 7)
		return BM_SENSE_BAD_CDB_FIELD;
	/* Disc and session are complete; every count and number is 1; use is unrestricted. */
	data[2] = 0x0e;
	memset(data + 3, 1, 4);
	data[7] = 0x20;
	/* There is no next lead-in or lead-out. */
	if (bm_is_cd(unit))
		memset(data + 16, 0xff, 8);
	return reply(unit, command, 34);
}

enum bm_sense bm_read_track_information(struct bm_unit *unit, struct bm_command *command)
{
	u32 by = command->cdb[1] & 3, number = bm_get_be(command->cdb + 2, 4);
	u8 *data = unit->buffer;

	if (by == BY_BLOCK && number >= unit->blocks)
		return BM_SENSE_OUT_OF_RANGE;
	if (by > BY_SESSION || (by != BY_BLOCK && number != 1))
		return BM_SENSE_BAD_CDB_FIELD;
	data[2] = 1;
	data[3] = 1;
	data[5] = bm_track_control(unit);
	data[6] = unit->medium == BM_AUDIO_CD ? 0x0f : 1;
	bm_put_be(data + 24, 4, unit->blocks);
	return reply(unit, command, 36);
}

static void put_physical_format(const struct bm_unit *unit, u8 *format)
{
	u32 blocks = unit->blocks, last = DVD_DATA_START + blocks - 1;

	/* Book type DVD-ROM, 120 mm, 10.08 Mbit/s. */
	format[0] = 0x01;
	format[1] = 0x02;
	/* A recordable layer, as on a disc burnt with that book type: dvdisaster reads no other. */
	format[2] = 0x02;
	if (blocks > BM_DVD_LAYER_BLOCKS) {
		/* More than half, in whole ECC blocks: readers double it to guess the size. */
		u32 first_layer = blocks / 32 * 16 + 16, turn = DVD_DATA_START + first_layer - 1;

		/* Two layers on opposite track paths: the second counts on from the inverted number. */
		format[2] |= 0x30;
		format[3] = 0x10;
		last = ~turn + blocks - first_layer - 1;
		bm_put_be(format + 13, 3, turn);
	}
	bm_put_be(format + 5, 3, DVD_DATA_START);
	bm_put_be(format + 9, 3, last);
}

enum bm_sense bm_read_disc_structure(struct bm_unit *unit, struct bm_command *command)
{
	const u8 *cdb = command->cdb;
	u32 size = cdb[7] == DVD_PHYSICAL ? BM_MAX_REPLY : 8;

	if (unit->medium != BM_DVD || cdb[1] & 0x0f)
		return BM_SENSE_WRONG_MEDIUM;
	if (cdb[6] > (unit->blocks > BM_DVD_LAYER_BLOCKS) || cdb[7] > DVD_COPYRIGHT)
		return BM_SENSE_BAD_CDB_FIELD;
	/* The copyright structure stays zero: no protection, and all regions. */
	if (cdb[7] == DVD_PHYSICAL)
		put_physical_format(unit, unit->buffer + 4);
	bm_put_be(unit->buffer, 2, size - 2);
	return bm_reply(unit, command, size, bm_get_be(cdb + 8, 2));
}
