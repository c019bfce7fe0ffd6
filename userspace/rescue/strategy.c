// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The aim is the most blocks at every moment, so the cheapest come first. Passes are made at
 * a rising price: the time that a block may be expected to lose. The first get the healthy
 * regions, and later ones the good blocks inside damage. What is left will most likely fail,
 * and is tried in three stages: the edges of bad runs, where weak blocks are; every block not
 * yet tried alone; and retries. Those come early only on a medium where they have worked.
 */
#include <math.h>

#include "core/arith.h"
#include "rescue/pass.h"
#include "rescue/strategy.h"
#include "util/memory.h"

/* The first price is a part of a healthy block's time. */
#define FIRST_PRICE_PART 32
#define PRICE_STEP 1.3
/* In failures for each block: the prices at which the edges are tried, and all the rest. */
#define EDGE_PRICE 8
#define LAST_PRICE 64
#define EDGE_TRIES 3ULL
/* The part of a failure from which the edges of healthy regions are tried. */
#define FIRST_EDGE_PART 16
/* The edges that show whether retries work: at least so many, and one in so many. */
#define LEAST_SAMPLE 8
#define SAMPLE_ONE_IN 32ULL
/*
 * Without a number of retries, a block gets as many tries as from "ddrescue -r3" if no retry has
 * ever worked. Otherwise it gets more, and so many more than the hardest block has needed.
 */
#define HOPELESS_TRIES 4
#define HOPEFUL_TRIES 6ULL
#define IDLE_ROUNDS 3

static u64 open_blocks(const struct blockmap *map)
{
	return map->totals[BLOCK_UNTRIED] + map->totals[BLOCK_UNSCRAPED] + map->totals[BLOCK_SUSPECT];
}

static void raise_price(struct passes *passes, double failures)
{
	struct reader *reader = passes->reader;

	while (!reader->end && open_blocks(reader->map) &&
	       passes->price <= failures * reader->pace.failure / (double)reader->pace.group) {
		pass_make(passes);
		passes->price = max(passes->price * PRICE_STEP, reader->pace.block / FIRST_PRICE_PART);
		if (isfinite(passes->refused))
			passes->price = max(passes->price, passes->refused);
	}
}

/* The groups may be a mistake, so a group's failures do not count against its single blocks. */
static bool is_done(const struct stretch *stretch, u64 tries, bool in_groups)
{
	return !state_is_wanted(stretch->state) ||
	       (stretch->failures >= tries && (in_groups || stretch->state != BLOCK_BAD_GROUP));
}

/* Works into a bad run from @block, until a block has failed @tries times. */
static void peel(struct reader *reader, u64 block, int direction, u64 tries, bool in_groups)
{
	while (block < reader->map->blocks && !reader->end) {
		struct stretch stretch = blockmap_at(reader->map, block);

		if (is_done(&stretch, tries, in_groups))
			return;
		if (in_groups ? reader_read_group(reader, block) : reader_read(reader, block, 1)) {
			stretch = blockmap_at(reader->map, block);
			block = direction > 0 ? stretch.last + 1 : stretch.first - 1;
		} else {
			reader_check_wear(reader, block);
		}
	}
}

static void try_edges_of(struct reader *reader, u64 least_blocks, u64 tries, bool in_groups)
{
	struct stretch stretch;

	for_each_stretch(&stretch, reader->map) {
		struct stretch next = stretch;

		if (stretch.state != BLOCK_GOOD)
			continue;
		/* Good blocks that differ in speed are in different stretches. */
		while (blockmap_step(reader->map, &next, 1) && next.state == BLOCK_GOOD)
			stretch.last = next.last;
		if (stretch_blocks(&stretch) < least_blocks)
			continue;
		peel(reader, stretch.first - 1, -1, tries, in_groups);
		peel(reader, stretch.last + 1, 1, tries, in_groups);
	}
}

static void try_edges(struct reader *reader, u64 tries, bool in_groups)
{
	try_edges_of(reader, 1, tries, in_groups);
}

static void try_weak_edges(struct reader *reader, u64 tries)
{
	struct stretch stretch;

	for_each_stretch(&stretch, reader->map) {
		if (stretch.state != BLOCK_GOOD || !stretch.failures)
			continue;
		peel(reader, stretch.first - 1, -1, tries, false);
		peel(reader, stretch.last + 1, 1, tries, false);
	}
}

static bool is_bad_at(const struct blockmap *map, u64 block)
{
	return block < map->blocks && state_is_bad(blockmap_at(map, block).state);
}

/* Tries once each block, or each group, that has failed less than @tries times. */
static void try_all(struct reader *reader, u64 tries, bool in_groups)
{
	for (u64 block = 0; block < reader->map->blocks && !reader->end;) {
		struct stretch stretch = blockmap_at(reader->map, block);
		u64 next = in_groups ? min(block | (reader->pace.group - 1), stretch.last) + 1 : block + 1;

		if (is_done(&stretch, tries, in_groups))
			next = stretch.last + 1;
		else if (!(in_groups ? reader_read_group(reader, block) : reader_read(reader, block, 1)))
			reader_check_wear(reader, block);
		block = next;
	}
}

/* Retries a few edges all over the medium, to see whether retries work on it. */
static void sample_edges(struct reader *reader, u64 tries)
{
	struct stretch stretch;
	u64 edges = 0, every;

	for_each_stretch(&stretch, reader->map)
		edges += stretch.state == BLOCK_GOOD && is_bad_at(reader->map, stretch.last + 1);
	every = max(min(edges / LEAST_SAMPLE, SAMPLE_ONE_IN), 1ULL);
	edges = 0;
	for_each_stretch(&stretch, reader->map)
		if (stretch.state == BLOCK_GOOD && is_bad_at(reader->map, stretch.last + 1) &&
		    edges++ % every == 0)
			peel(reader, stretch.last + 1, 1, tries, true);
}

/* It goes by the map alone, so that a rescue which is stopped and started keeps its place. */
static u64 tries_for(const struct strategy *strategy, const struct blockmap *map)
{
	if (strategy->retries.given)
		return bm_add(strategy->retries.value, 1);
	return map->hardest ? max(map->hardest + 1 + IDLE_ROUNDS, HOPEFUL_TRIES) : HOPELESS_TRIES;
}

static bool can_retry(const struct reader *reader)
{
	return reader->map->totals[BLOCK_BAD] && !reader->end;
}

/* Each success may raise the number of tries, and so bring another round. */
static void retry(const struct strategy *strategy, struct reader *reader)
{
	const struct blockmap *map = reader->map;
	u64 tries = 2, reads;

	do {
		for (; can_retry(reader) && tries <= tries_for(strategy, map); tries++) {
			try_edges(reader, tries, false);
			try_all(reader, tries, false);
		}
		/* Beside a block that needed retries, another is likely to be merely unlucky. */
		reads = reader->reads;
		if (can_retry(reader) && !strategy->retries.given && map->hardest)
			try_weak_edges(reader, 2 * tries_for(strategy, map));
	} while (reader->reads != reads);
}

/* Healthy regions have few edges, and an edge costs one failure however much it gives. */
static void copy(struct passes *passes)
{
	for (int part = FIRST_EDGE_PART; part; part /= 4) {
		raise_price(passes, 1.0 / part);
		try_edges_of(passes->reader, DENSE * passes->reader->pace.group, 1, true);
	}
	raise_price(passes, EDGE_PRICE);
}

static void try_hard(struct strategy *strategy, struct passes *passes)
{
	struct reader *reader = passes->reader;
	const struct blockmap *map = reader->map;
	u64 tries = min(tries_for(strategy, map), EDGE_TRIES);

	strategy->stage = STAGE_EDGES;
	try_edges(reader, 1, true);
	if (!map->hardest)
		sample_edges(reader, tries);
	try_edges(reader, map->hardest ? tries : 1, true);

	strategy->stage = STAGE_SCRAPING;
	try_edges(reader, 1, false);
	raise_price(passes, LAST_PRICE);
	for (u64 i = 1; i <= (map->hardest ? tries : 1) && reader->pace.group > 1; i++)
		try_all(reader, i, true);
	try_edges(reader, map->hardest ? tries : 1, false);
	try_all(reader, 1, false);

	strategy->stage = STAGE_RETRYING;
	retry(strategy, reader);
}

enum rescue_end strategy_run(struct strategy *strategy, const struct rescue_source *source,
			     struct blockmap *map)
{
	struct reader *reader = xcalloc(1, sizeof(*reader));
	struct passes passes = { .reader = reader, .price = 1 };
	enum rescue_end end;

	reader_init(reader, source, map);
	reader->persist = strategy->persist;
	reader->counts_large_reads = !strategy->retries.given;

	strategy->stage = STAGE_COPYING;
	copy(&passes);
	if (!strategy->copy_only)
		try_hard(strategy, &passes);

	reader_finish(reader);
	end = reader->end;
	free(reader);
	return end;
}
