// SPDX-License-Identifier: GPL-2.0
#include <search.h>

#include "analysis/ledger.h"
#include "util/diag.h"
#include "util/memory.h"

#define PAGE_BLOCKS 32

struct page {
	/* First, so that a pointer to a number can stand for a page in a search. */
	u64 number;
	struct account accounts[PAGE_BLOCKS][SIDES];
};

static int by_number(const void *a, const void *b)
{
	return (*(const u64 *)a > *(const u64 *)b) - (*(const u64 *)a < *(const u64 *)b);
}

static struct page *page_for(struct ledger *ledger, u64 number)
{
	struct page **slot = tsearch(&number, &ledger->tree, by_number);

	if (!slot) {
		fail("out of memory");
		exit(EXIT_FAILURE);
	}
	if ((void *)*slot == &number) {
		*slot = xcalloc(1, sizeof(**slot));
		(*slot)->number = number;
	}
	return *slot;
}

void ledger_add(struct ledger *ledger, enum side side, const struct attempt *attempt)
{
	struct account *account;
	u32 *count;

	if (!ledger->recent || ledger->recent->number != attempt->block / PAGE_BLOCKS)
		ledger->recent = page_for(ledger, attempt->block / PAGE_BLOCKS);
	account = &ledger->recent->accounts[attempt->block % PAGE_BLOCKS][side];
	account->time = bm_add(account->time, attempt->time);
	count = attempt->failed ? &account->failures : &account->successes;
	*count += *count < U32_MAX;
}

struct walk {
	void (*visit)(u64 block, const struct account accounts[SIDES], void *context);
	void *context;
};

static void walk_page(const void *node, VISIT order, void *closure)
{
	const struct page *page = *(const struct page *const *)node;
	const struct walk *walk = closure;

	/* In twalk()'s words, "postorder" is between the two children. */
	if (order != postorder && order != leaf)
		return;
	for (size_t i = 0; i < PAGE_BLOCKS; i++)
		if (attempted(&page->accounts[i][ORIGINAL]) || attempted(&page->accounts[i][SIMULATED]))
			walk->visit(page->number * PAGE_BLOCKS + i, page->accounts[i], walk->context);
}

void ledger_walk(const struct ledger *ledger,
		 void (*visit)(u64 block, const struct account accounts[SIDES], void *context),
		 void *context)
{
	twalk_r(ledger->tree, walk_page, &(struct walk){ visit, context });
}

void ledger_free(struct ledger *ledger)
{
	tdestroy(ledger->tree, free);
	*ledger = (struct ledger){ 0 };
}
