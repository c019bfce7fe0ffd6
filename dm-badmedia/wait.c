// SPDX-License-Identifier: GPL-2.0
#include <linux/bio.h>
#include <linux/sched.h>

#include "compat.h"
#include "wait.h"

/* A century: as good as for ever, and sums of two cannot overflow a ktime_t. */
#define LONGEST_WAIT (100LL * 365 * 24 * 3600 * NSEC_PER_SEC)

static struct bm_wait *wait_of(const struct rb_node *node)
{
	return rb_entry(node, struct bm_wait, node);
}

/* Void waits come first, so that a release finds them all at the front. */
static bool ends_before(struct rb_node *a, const struct rb_node *b)
{
	if (wait_of(a)->epoch != wait_of(b)->epoch)
		return wait_of(a)->epoch < wait_of(b)->epoch;
	return ktime_before(wait_of(a)->deadline, wait_of(b)->deadline);
}

static bool is_over(const struct bm_waits *waits, const struct bm_wait *wait)
{
	return wait->epoch != waits->epoch || !ktime_before(ktime_get(), wait->deadline);
}

/* Completes the first held bio if its wait is over, or else sets the timer for it. */
static bool complete_first(struct bm_waits *waits)
{
	struct bio *bio = NULL;
	struct rb_node *first;
	unsigned long flags;

	spin_lock_irqsave(&waits->lock, flags);
	first = rb_first_cached(&waits->held);
	if (first && is_over(waits, wait_of(first))) {
		rb_erase_cached(first, &waits->held);
		WRITE_ONCE(waits->held_count, waits->held_count - 1);
		wait_of(first)->deadline = 0;
		bio = wait_of(first)->bio;
	} else if (first) {
		hrtimer_start(&waits->timer, wait_of(first)->deadline, HRTIMER_MODE_ABS);
	}
	spin_unlock_irqrestore(&waits->lock, flags);

	if (bio)
		bio_endio(bio);
	return bio;
}

static enum hrtimer_restart timer_expired(struct hrtimer *timer)
{
	struct bm_waits *waits = container_of(timer, struct bm_waits, timer);

	while (complete_first(waits))
		;
	/* HRTIMER_RESTART would race with hrtimer_start() on another CPU. */
	return HRTIMER_NORESTART;
}

void bm_waits_init(struct bm_waits *waits)
{
	spin_lock_init(&waits->lock);
	waits->held = RB_ROOT_CACHED;
	hrtimer_setup(&waits->timer, timer_expired, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
}

void bm_waits_destroy(struct bm_waits *waits)
{
	/* Also waits for a callback that has just completed the last bio. */
	hrtimer_cancel(&waits->timer);
}

void bm_waits_book(struct bm_waits *waits, struct bm_wait *wait, ktime_t now, u64 ns, u64 early_ns)
{
	ktime_t end;

	spin_lock_irq(&waits->lock);
	end = ktime_add_ns(max(now, waits->busy_until), min_t(u64, ns, LONGEST_WAIT));
	end = min_t(ktime_t, end, ktime_add_ns(now, LONGEST_WAIT));
	if (!waits->draining) {
		waits->busy_until = end;
		end = ktime_sub_ns(end, early_ns);
		wait->deadline = ktime_after(end, now) ? end : 0;
		wait->epoch = waits->epoch;
	}
	spin_unlock_irq(&waits->lock);
}

bool bm_waits_hold(struct bm_waits *waits, struct bm_wait *wait, struct bio *bio)
{
	unsigned long flags;
	bool hold;

	if (!wait->deadline)
		return false;

	spin_lock_irqsave(&waits->lock, flags);
	hold = !is_over(waits, wait);
	if (hold) {
		wait->bio = bio;
		WRITE_ONCE(waits->held_count, waits->held_count + 1);
		rb_add_cached(&wait->node, &waits->held, ends_before);
		if (rb_first_cached(&waits->held) == &wait->node)
			hrtimer_start(&waits->timer, wait->deadline, HRTIMER_MODE_ABS);
	}
	spin_unlock_irqrestore(&waits->lock, flags);
	return hold;
}

void bm_waits_release(struct bm_waits *waits)
{
	spin_lock_irq(&waits->lock);
	waits->epoch++;
	waits->busy_until = 0;
	spin_unlock_irq(&waits->lock);

	while (complete_first(waits))
		cond_resched();
}

void bm_waits_drain(struct bm_waits *waits, bool draining)
{
	spin_lock_irq(&waits->lock);
	waits->draining = draining;
	spin_unlock_irq(&waits->lock);
	if (draining)
		bm_waits_release(waits);
}
