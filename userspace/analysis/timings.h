/* SPDX-License-Identifier: GPL-2.0 */
/* The paper's figure: read time over block number, in four classes. */
#ifndef BADMEDIA_TIMINGS_H
#define BADMEDIA_TIMINGS_H

#include "formats/import.h"

/* Draws the log's attempts if there is a log, and otherwise the model's times. */
int plot_timings(const struct medium *medium, u64 first, u64 last, const char *title,
		 const char *path);

#endif
