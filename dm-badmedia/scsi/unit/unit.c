// SPDX-License-Identifier: GPL-2.0
/* Which medium takes which command, and the way back to the client. */
#include "commands.h"

enum { DISK = 1, OPTICAL = 2, ANY = DISK | OPTICAL };

static const struct opcode {
	bm_handler *run;
	u8 units;
	/* Runs without reporting a reset. */
	bool always;
} opcodes[256] = {
	[0x00] = { bm_do_nothing, ANY, false },		/* TEST UNIT READY */
	[0x01] = { bm_do_nothing, ANY, false },		/* REZERO UNIT */
	[0x03] = { bm_request_sense, ANY, true },
	[0x08] = { bm_read, ANY, false },
	[0x0a] = { bm_write, DISK, false },
	[0x12] = { bm_inquiry, ANY, true },
	[0x15] = { bm_mode_select, ANY, false },
	[0x1a] = { bm_mode_sense, ANY, false },
	[0x1b] = { bm_start_stop, ANY, false },
	[0x1e] = { bm_do_nothing, ANY, false },		/* PREVENT ALLOW MEDIUM REMOVAL */
	[0x25] = { bm_read_capacity_10, ANY, false },
	[0x28] = { bm_read, ANY, false },
	[0x2a] = { bm_write, DISK, false },
	[0x2b] = { bm_seek, ANY, false },
	[0x2f] = { bm_verify, ANY, false },
	[0x35] = { bm_synchronize_cache, ANY, false },
	[0x42] = { bm_read_subchannel, OPTICAL, false },
	[0x43] = { bm_read_toc, OPTICAL, false },
	[0x46] = { bm_get_configuration, OPTICAL, true },
	[0x4a] = { bm_get_event_status, OPTICAL, true },
	[0x51] = { bm_read_disc_information, OPTICAL, false },
	[0x52] = { bm_read_track_information, OPTICAL, false },
	[0x55] = { bm_mode_select, ANY, false },
	[0x5a] = { bm_mode_sense, ANY, false },
	[0x88] = { bm_read, DISK, false },
	[0x8a] = { bm_write, DISK, false },
	[0x8f] = { bm_verify, DISK, false },
	[0x91] = { bm_synchronize_cache, DISK, false },
	[0x9e] = { bm_read_capacity_16, DISK, false },
	[0xa0] = { bm_report_luns, ANY, true },
	[0xa8] = { bm_read, ANY, false },
	[0xaa] = { bm_write, DISK, false },
	[0xad] = { bm_read_disc_structure, OPTICAL, false },
	[0xaf] = { bm_verify, DISK, false },
	[0xb9] = { bm_read_cd_msf, OPTICAL, false },
	[0xbb] = { bm_do_nothing, OPTICAL, false },	/* SET CD SPEED */
	[0xbd] = { bm_mechanism_status, OPTICAL, false },
	[0xbe] = { bm_read_cd, OPTICAL, false },
};

int bm_unit_init(struct bm_unit *unit)
{
	if (unit->medium != BM_DISK && (unit->block_size != BM_DATA_SIZE || unit->writable))
		return -EINVAL;
	if (unit->medium == BM_DATA_CD && unit->blocks > BM_CD_MAX_BLOCKS)
		unit->medium = BM_DVD;
	if (unit->medium != BM_DISK &&
	    unit->blocks > (bm_is_cd(unit) ? BM_CD_MAX_BLOCKS : BM_DVD_MAX_BLOCKS))
		return -EFBIG;
	bm_unit_reset(unit);
	unit->was_reset = false;
	return 0;
}

void bm_unit_reset(struct bm_unit *unit)
{
	unit->recovery = 0;
	unit->retries = BM_DEFAULT_RETRIES;
	unit->was_reset = true;
}

void bm_unit_execute(struct bm_unit *unit, struct bm_command *command)
{
	const struct opcode *opcode = &opcodes[command->cdb[0]];

	if (unit->was_reset && !opcode->always) {
		unit->was_reset = false;
		command->sense = BM_SENSE_WAS_RESET;
	} else if (opcode->units & (unit->medium == BM_DISK ? DISK : OPTICAL)) {
		memset(unit->buffer, 0, BM_MAX_REPLY);
		command->sense = opcode->run(unit, command);
	} else {
		command->sense = BM_SENSE_BAD_OPCODE;
	}
}

u32 bm_format_sense(const struct bm_command *command, bool descriptors, u8 *sense)
{
	u32 size = 18;

	memset(sense, 0, BM_SENSE_SIZE);
	if (descriptors || command->block > U32_MAX) {
		size = command->names_block ? 20 : 8;
		sense[0] = 0x72;
		bm_put_be(sense + 1, 3, command->sense);
		if (command->names_block) {
			/* An information descriptor of 10 more bytes, marked valid. */
			bm_put_be(sense + 8, 3, 0x000a80);
			bm_put_be(sense + 12, 8, command->block);
		}
	} else {
		sense[0] = command->names_block ? 0xf0 : 0x70;
		sense[2] = command->sense >> 16;
		bm_put_be(sense + 3, 4, command->block);
		bm_put_be(sense + 12, 2, command->sense);
	}
	sense[7] = size - 8;
	return size;
}

void bm_send(struct bm_unit *unit, struct bm_command *command, const u8 *data, u32 size)
{
	size = min(size, command->in_size - command->moved);
	if (size)
		unit->ops->send(unit, command->moved, data, size);
	command->moved += size;
}

enum bm_sense bm_reply(struct bm_unit *unit, struct bm_command *command, u32 size, u32 allocation)
{
	bm_send(unit, command, unit->buffer, min(size, allocation));
	return BM_SENSE_NONE;
}

void bm_receive(struct bm_unit *unit, struct bm_command *command, u32 size)
{
	unit->ops->receive(unit, command->moved, unit->buffer, size);
	command->moved += size;
}

enum bm_sense bm_fail_at(struct bm_command *command, enum bm_sense sense, u64 block)
{
	command->names_block = true;
	command->block = block;
	return sense;
}

enum bm_sense bm_check_range(const struct bm_unit *unit, struct bm_command *command, u64 first,
			     u64 count)
{
	if (first < unit->blocks && count <= unit->blocks - first)
		return BM_SENSE_NONE;
	return bm_fail_at(command, BM_SENSE_OUT_OF_RANGE, max(first, unit->blocks));
}
