// SPDX-License-Identifier: GPL-2.0
/* The primary commands (SPC-3), apart from mode pages. */
#include "commands.h"

#define VENDOR "badmedia"
#define SERIAL_SIZE 8

enum bm_sense bm_do_nothing(struct bm_unit *unit __always_unused,
			    struct bm_command *command __always_unused)
{
	return BM_SENSE_NONE;
}

/* Errors travel with their command, so only a reset can be left to report. */
enum bm_sense bm_request_sense(struct bm_unit *unit, struct bm_command *command)
{
	struct bm_command pending = { .sense = unit->was_reset ? BM_SENSE_WAS_RESET : BM_SENSE_NONE };

	unit->was_reset = false;
	return bm_reply(unit, command, bm_format_sense(&pending, command->cdb[1] & 1, unit->buffer),
			command->cdb[4]);
}

/* Text fields are padded with blanks, and have no terminator. */
static void put_text(u8 *field, u32 size, const char *text)
{
	while (size--)
		*field++ = *text ? *text++ : ' ';
}

static void put_serial(const struct bm_unit *unit, u8 *field)
{
	char text[SERIAL_SIZE + 1];

	snprintf(text, sizeof(text), "%08X", unit->serial);
	put_text(field, SERIAL_SIZE, text);
}

static u32 standard_inquiry(const struct bm_unit *unit, u8 *data)
{
	/* Removable, SPC-3, and the only format of this reply. */
	data[1] = unit->medium == BM_DISK ? 0 : 0x80;
	data[2] = 5;
	data[3] = 2;
	data[4] = 36 - 5;
	put_text(data + 8, 8, VENDOR);
	put_text(data + 16, 16, unit->medium == BM_DISK ? "Damaged disk" : "Damaged disc");
	put_text(data + 32, 4, "1.0");
	return 36;
}

/* Returns 0 if there is no such page. */
static u32 product_data(const struct bm_unit *unit, u8 page, u8 *data)
{
	switch (page) {
	case 0x00:
		data[3] = 3;
		bm_put_be(data + 4, 3, 0x008083);
		break;
	case 0x80:
		data[3] = SERIAL_SIZE;
		put_serial(unit, data + 4);
		break;
	case 0x83:
		/* One designator, in ASCII and based on the vendor's name. */
		data[3] = 12 + SERIAL_SIZE;
		bm_put_be(data + 4, 2, 0x0201);
		data[7] = 8 + SERIAL_SIZE;
		put_text(data + 8, 8, VENDOR);
		put_serial(unit, data + 16);
		break;
	default:
		return 0;
	}
	data[1] = page;
	return 4 + data[3];
}

enum bm_sense bm_inquiry(struct bm_unit *unit, struct bm_command *command)
{
	const u8 *cdb = command->cdb;
	u32 size = 0;

	unit->buffer[0] = unit->medium == BM_DISK ? 0 : 5;
	if ((cdb[1] & 3) == 1)
		size = product_data(unit, cdb[2], unit->buffer);
	else if (!(cdb[1] & 3) && !cdb[2])
		size = standard_inquiry(unit, unit->buffer);
	return size ? bm_reply(unit, command, size, bm_get_be(cdb + 3, 2)) : BM_SENSE_BAD_CDB_FIELD;
}

enum bm_sense bm_report_luns(struct bm_unit *unit, struct bm_command *command)
{
	const u8 *cdb = command->cdb;

	if (cdb[2] > 2)
		return BM_SENSE_BAD_CDB_FIELD;
	/* LUN 0, unless the client wants only the well-known units. */
	unit->buffer[3] = cdb[2] == 1 ? 0 : 8;
	return bm_reply(unit, command, 8 + unit->buffer[3], bm_get_be(cdb + 6, 4));
}

/* The motor never stops, and the medium cannot be ejected. */
enum bm_sense bm_start_stop(struct bm_unit *unit __always_unused, struct bm_command *command)
{
	return (command->cdb[4] & 0xf3) == 0x02 ? BM_SENSE_BAD_CDB_FIELD : BM_SENSE_NONE;
}
