/* SPDX-License-Identifier: GPL-2.0 */
/* Every difference between the supported kernels. All other code is written for the newest. */
#ifndef BADMEDIA_COMPAT_H
#define BADMEDIA_COMPAT_H

#include <linux/hrtimer.h>
#include <linux/version.h>

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 13, 0)
/* A macro, so that it also stands aside for a stable kernel's backport. */
#define hrtimer_setup bm_hrtimer_setup
static inline void bm_hrtimer_setup(struct hrtimer *timer,
				    enum hrtimer_restart (*function)(struct hrtimer *timer),
				    clockid_t clock, enum hrtimer_mode mode)
{
	hrtimer_init(timer, clock, mode);
	timer->function = function;
}
#endif

#endif
