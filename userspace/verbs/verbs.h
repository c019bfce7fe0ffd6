/* SPDX-License-Identifier: GPL-2.0 */
#ifndef BADMEDIA_VERBS_H
#define BADMEDIA_VERBS_H

#include "verb.h"

#define PENDING __attribute__((weak))
extern const struct verb verb_compile PENDING, verb_generate PENDING, verb_info PENDING,
	verb_plot PENDING, verb_compare PENDING, verb_create PENDING, verb_load PENDING,
	verb_status PENDING, verb_reset PENDING, verb_dump PENDING, verb_list PENDING,
	verb_remove PENDING, verb_vm PENDING, verb_bench PENDING, verb_report PENDING,
	verb_forecast PENDING;

#endif
