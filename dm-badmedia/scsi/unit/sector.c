// SPDX-License-Identifier: GPL-2.0
#include "core/arith.h"
#include "sector.h"

/* (x^16 + x^15 + x^2 + 1)(x^16 + x^2 + x + 1), lowest bit first. */
#define EDC_POLYNOMIAL 0xd8018001U
/* x^16 + x^12 + x^5 + 1 */
#define Q_POLYNOMIAL 0x1021
/* x^8 + x^4 + x^3 + x^2 + 1, in whose field 0xf4 is the inverse of alpha + 1. */
#define FIELD_POLYNOMIAL 0x11d
#define INVERSE_OF_3 0xf4

/* Parity sees the sector, from its header on, as rows of 43 words of two separate bytes. */
#define ROW (2 * 43)
#define P_ROWS 24
#define Q_ROWS (P_ROWS + 2)

/* More wrong bytes than a sector has parity bytes (276), so that no decoder can repair it. */
#define MIN_BURST 384

void bm_frames_to_msf(u8 *msf, u32 frames)
{
	frames = min(frames, 256U * 60 * BM_FRAMES_PER_SECOND - 1);
	msf[0] = frames / BM_FRAMES_PER_SECOND / 60;
	msf[1] = frames / BM_FRAMES_PER_SECOND % 60;
	msf[2] = frames % BM_FRAMES_PER_SECOND;
}

static void frames_to_bcd(u8 *msf, u32 frames)
{
	int i;

	bm_frames_to_msf(msf, frames);
	for (i = 0; i < 3; i++)
		msf[i] = msf[i] / 10 << 4 | msf[i] % 10;
}

void bm_sector_address(u8 *sector, u32 block)
{
	memset(sector, 0xff, BM_HEADER_OFFSET);
	sector[0] = 0;
	sector[BM_HEADER_OFFSET - 1] = 0;
	frames_to_bcd(sector + BM_HEADER_OFFSET, block + BM_PREGAP_FRAMES);
	sector[BM_HEADER_OFFSET + 3] = 1;
}

static u32 edc_of(const u8 *data, u32 size)
{
	u32 table[16], edc, i, bit;

	for (i = 0; i < ARRAY_SIZE(table); i++) {
		table[i] = i;
		for (bit = 0; bit < 4; bit++)
			table[i] = table[i] >> 1 ^ (table[i] & 1 ? EDC_POLYNOMIAL : 0);
	}
	for (edc = 0, i = 0; i < size; i++) {
		edc ^= data[i];
		edc = edc >> 4 ^ table[edc & 15];
		edc = edc >> 4 ^ table[edc & 15];
	}
	return edc;
}

static u32 times_alpha(u32 x)
{
	return x << 1 ^ (x >> 7) * FIELD_POLYNOMIAL;
}

static u32 field_product(u32 a, u32 b)
{
	u32 product = 0;

	for (; b; b >>= 1, a = times_alpha(a))
		product ^= b & 1 ? a : 0;
	return product;
}

/*
 * Completes the Reed-Solomon vector of @length bytes from @at, @step apart and wrapping
 * where the Q parity starts, so that both its sum and its value at alpha are zero.
 */
static void add_parity(const u8 *rows, u32 at, u32 step, u32 length, u8 *parity, u32 gap)
{
	u32 sum = 0, value = 0;

	while (length--) {
		sum ^= rows[at];
		value = times_alpha(value ^ rows[at]);
		at += step;
		if (at >= Q_ROWS * ROW)
			at -= Q_ROWS * ROW;
	}
	parity[0] = field_product(times_alpha(value) ^ sum, INVERSE_OF_3);
	parity[gap] = parity[0] ^ sum;
}

void bm_sector_protect(u8 *sector)
{
	u32 edc = edc_of(sector, BM_EDC_OFFSET), i;
	u8 *rows = sector + BM_HEADER_OFFSET;

	for (i = 0; i < 4; i++)
		sector[BM_EDC_OFFSET + i] = edc >> 8 * i;
	memset(sector + BM_EDC_OFFSET + 4, 0, 8);

	/* P runs down the columns, and Q along the diagonals, P's two rows included. */
	for (i = 0; i < ROW; i++)
		add_parity(rows, i, ROW, P_ROWS, rows + P_ROWS * ROW + i, ROW);
	for (i = 0; i < 2 * Q_ROWS; i++)
		add_parity(rows, i / 2 * ROW + i % 2, ROW + 2, ROW / 2, rows + Q_ROWS * ROW + i,
			   2 * Q_ROWS);
}

void bm_subchannel_q(u8 *q, u32 block, u8 control)
{
	u32 crc = 0, i, bit;

	/* Mode 1, track 1, index 1. */
	q[0] = control << 4 | 1;
	q[1] = 1;
	q[2] = 1;
	frames_to_bcd(q + 3, block);
	q[6] = 0;
	frames_to_bcd(q + 7, block + BM_PREGAP_FRAMES);

	for (i = 0; i < BM_Q_SIZE - 2; i++) {
		crc ^= q[i] << 8;
		for (bit = 0; bit < 8; bit++)
			crc = crc << 1 ^ (crc & 0x8000 ? Q_POLYNOMIAL : 0);
	}
	q[BM_Q_SIZE - 2] = ~crc >> 8;
	q[BM_Q_SIZE - 1] = ~crc;
}

void bm_subchannel_raw(u8 *raw, u32 block, u8 control)
{
	u8 q[BM_Q_SIZE];
	u32 i;

	bm_subchannel_q(q, block, control);
	for (i = 0; i < BM_SUBCHANNEL_SIZE; i++)
		raw[i] = q[i / 8] & 0x80 >> i % 8 ? 0x40 : 0;
}

struct bm_burst bm_damage(u8 *data, u32 size, u64 block, u64 noise)
{
	u32 longest = max(size / 2, 512U), i;
	struct bm_burst burst;

	/* In whole stereo samples. */
	burst.size = (MIN_BURST + bm_below(bm_random(0, block, 0), longest - MIN_BURST)) & ~3U;
	burst.offset = bm_below(bm_random(0, block, 1), size - burst.size + 1) & ~3U;
	for (i = 0; i < burst.size; i++)
		data[burst.offset + i] ^= 1 + bm_below(bm_mix(noise + i), 255);
	return burst;
}

void bm_c2_pointers(u8 *c2, struct bm_burst burst)
{
	u32 i;

	memset(c2, 0, BM_C2_SIZE);
	for (i = burst.offset; i < burst.offset + burst.size; i++)
		c2[i / 8] |= 0x80 >> i % 8;
}
