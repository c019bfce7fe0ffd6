/* SPDX-License-Identifier: GPL-2.0 */
/* The sectors of a CD as ECMA-130 lays them out, on a disc of one track. */
#ifndef BADMEDIA_SCSI_SECTOR_H
#define BADMEDIA_SCSI_SECTOR_H

#include "core/port.h"

/* A Mode 1 sector: sync, header, user data, and then EDC, zeros and parity. */
#define BM_HEADER_OFFSET 12
#define BM_DATA_OFFSET 16
#define BM_DATA_SIZE 2048
#define BM_EDC_OFFSET (BM_DATA_OFFSET + BM_DATA_SIZE)
#define BM_RAW_SIZE 2352

/* One bit for each byte of a raw sector, the highest bit first. */
#define BM_C2_SIZE (BM_RAW_SIZE / 8)
#define BM_Q_SIZE 12
#define BM_SUBCHANNEL_SIZE 96

/* Block 0 is at 00:02:00. */
#define BM_PREGAP_FRAMES 150
#define BM_FRAMES_PER_SECOND 75

/* The CONTROL field of a data track; that of an audio track is 0. */
#define BM_CONTROL_DATA 4

/* Minute, second and frame in binary; 255:59:74 for all that is later. */
void bm_frames_to_msf(u8 *msf, u32 frames);

/* Puts sync and header before the user data that is at BM_DATA_OFFSET. */
void bm_sector_address(u8 *sector, u32 block);

/* Puts EDC and parity after the user data of an addressed sector. */
void bm_sector_protect(u8 *sector);

/* The Q sub-channel of @block: its position, with the CRC. */
void bm_subchannel_q(u8 *q, u32 block, u8 control);

/* All of P to W as they are on the disc, a bit of each in every byte. */
void bm_subchannel_raw(u8 *raw, u32 block, u8 control);

/* Bytes of a block that have come back wrong. */
struct bm_burst {
	u32 offset, size;
};

/*
 * Changes every byte of one burst in the @size bytes at @data, which are at least 512.
 * Like a scratch it is always in the same place in @block; @noise gives the values.
 */
struct bm_burst bm_damage(u8 *data, u32 size, u64 block, u64 noise);

/* Sets the C2 error pointers of @burst, and clears the others. */
void bm_c2_pointers(u8 *c2, struct bm_burst burst);

#endif
