// SPDX-License-Identifier: GPL-2.0
#include <linux/export.h>
#include <linux/rwsem.h>

#include "core/arith.h"
#include "front.h"
#include "target.h"

/* Targets between resume and suspend. Holding the lock keeps them alive. */
static LIST_HEAD(running);
static DECLARE_RWSEM(running_lock);

void bm_front_add(struct badmedia *bm)
{
	down_write(&running_lock);
	if (!bm->ti->begin)
		list_move(&bm->front_link, &running);
	up_write(&running_lock);
}

void bm_front_remove(struct badmedia *bm)
{
	down_write(&running_lock);
	list_del_init(&bm->front_link);
	up_write(&running_lock);
}

static struct badmedia *find(dev_t dev)
{
	struct badmedia *bm;

	list_for_each_entry(bm, &running, front_link)
		if (bm_devt(bm) == dev)
			return bm;
	return NULL;
}

static int judge(struct badmedia *bm, struct dm_badmedia_verdict *verdict)
{
	struct bm_read *read = &verdict->read;
	struct bm_wait wait;
	int r;

	if (!read->count || read->first >= bm->blocks || read->count > bm->blocks - read->first)
		return -EINVAL;
	*read = (struct bm_read){ .first = read->first, .count = read->count };

	mutex_lock(&bm->lock);
	r = bm_charge(bm, read, &wait);
	verdict->noise = bm_random(bm_mix(bm->live->settings.seed), read->first + read->good,
				   bm->drive.reads);
	mutex_unlock(&bm->lock);
	verdict->deadline = wait.deadline;
	return r == -ENOMEM ? r : 0;
}

int dm_badmedia_read(dev_t dev, struct dm_badmedia_verdict *verdict)
{
	struct badmedia *bm;
	int r;

	down_read(&running_lock);
	bm = find(dev);
	r = bm ? judge(bm, verdict) : -ENXIO;
	up_read(&running_lock);
	return r;
}
EXPORT_SYMBOL_GPL(dm_badmedia_read);

int dm_badmedia_release(dev_t dev)
{
	struct badmedia *bm;

	down_read(&running_lock);
	bm = find(dev);
	if (bm)
		bm_waits_release(&bm->waits);
	up_read(&running_lock);
	return bm ? 0 : -ENXIO;
}
EXPORT_SYMBOL_GPL(dm_badmedia_release);
