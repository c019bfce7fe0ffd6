/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The allocator of dm-badmedia/core, for tests that make it fail. */
#ifndef BADMEDIA_FAILING_ALLOC_H
#define BADMEDIA_FAILING_ALLOC_H

#include <stdlib.h>

#include "core/port.h"

/* How many more allocations succeed. */
static u64 allocations_left = U64_MAX;

void *bm_alloc(size_t size)
{
	if (!allocations_left)
		return NULL;
	allocations_left--;
	return calloc(1, size);
}

void bm_free(void *memory)
{
	free(memory);
}

#endif
