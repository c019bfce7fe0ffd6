/* SPDX-License-Identifier: GPL-2.0 */
/*
 * For a driver that presents a badmedia device as another kind of device. It asks
 * the model for a verdict, keeps the deadline itself, and reads the data apart.
 * @dev is a dm device whose first target is badmedia. These functions may sleep,
 * and return -ENXIO if there is no such device or it is suspended.
 */
#ifndef BADMEDIA_FRONT_H
#define BADMEDIA_FRONT_H

#include <linux/blk_types.h>
#include <linux/ktime.h>

#include "core/drive.h"

/* A bio with this flag bypasses the profile: no damage, no wait, no trace. */
#define DM_BADMEDIA_REQ_UNDAMAGED REQ_DRV

struct dm_badmedia_verdict {
	/* The caller sets first and count. */
	struct bm_read read;
	/* On CLOCK_MONOTONIC; 0 if there is no wait. */
	ktime_t deadline;
	/* For making up damaged data: new with each read, and repeatable from the seed. */
	u64 noise;
};

/* A failing block is a verdict, not an error. -EINVAL outside the medium, or -ENOMEM. */
int dm_badmedia_read(dev_t dev, struct dm_badmedia_verdict *verdict);

/* As the "release" message: frees the head at once, from a firmware hang too. */
int dm_badmedia_release(dev_t dev);

#endif
