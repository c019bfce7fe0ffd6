/* SPDX-License-Identifier: GPL-2.0 */
/* Thin wrappers around libdevmapper. */
#ifndef BADMEDIA_DM_H
#define BADMEDIA_DM_H

#include <sys/types.h>

#include "core/port.h"

/* The first badmedia target of a dm device. */
struct target {
	const char *name;
	dev_t dev;
	/* In sectors. */
	u64 start;
	u64 blocks;
	u32 block_size;
	/* 0 for pattern data. */
	dev_t backing;
	/* Made by dm_create(). */
	bool ours;
	bool read_only;
	int open_count;
};

/* Makes the device, and its node, without anything reading it. @table is the target's arguments. */
int dm_create(const char *name, u64 sectors, const char *table, bool read_only);

/* Returns -EBUSY, unreported, if the device is in use. */
int dm_remove(const struct target *target);

/* @name may also be the path in /dev/mapper. It must outlive the target. */
int dm_find(const char *name, struct target *target);

/* As dm_find(), but returns 1, unreported, if the device is gone or has no badmedia target. */
int dm_probe(const char *name, struct target *target);

/* The names of all dm devices, sorted, or NULL. Free with free_strings(). */
char **dm_names(void);

/* Stores the reply in @reply unless that is NULL; the caller frees it. */
int dm_send(const struct target *target, const char *message, char **reply);

/* The status words, or NULL. The caller frees them. */
char *dm_status(const struct target *target);

/* The caller frees it. */
char *dm_path(const char *name);

#endif
