/* SPDX-License-Identifier: GPL-2.0 */
/* The rule table: disjoint ranges of blocks, in memory that follows their number. */
#ifndef BADMEDIA_RULES_H
#define BADMEDIA_RULES_H

#include "port.h"

#define BM_MAX_BLOCKS (1ULL << 48)
#define BM_MAX_TIME (14400ULL * NSEC_PER_SEC)
#define BM_MAX_COUNT 1000000
#define BM_MAX_RULES (1U << 25)

/* A put can split one range and add another. */
#define BM_NODES_PER_CHANGE 2

/* In order of severity. */
enum bm_kind { BM_GOOD, BM_SLOW, BM_FLAKY, BM_RECOVERABLE, BM_BAD };

struct bm_rule {
	u64 first, last;
	enum bm_kind kind;
	/* In ns a block, up to BM_MAX_TIME; 0 where the kind cannot have that outcome. */
	u64 fail_time, ok_time;
	/* Up to BM_MAX_COUNT. */
	union {
		struct {
			u32 failures, again;	/* BM_RECOVERABLE */
		};
		struct {
			u32 reads, out_of;	/* BM_FLAKY */
		};
	};
};

/* All zero is an empty table. Not locked. */
struct bm_rules {
	/* Ranges in the table. */
	u32 count;
	/* Keeps the tree's shape from depending on the input alone; set it while empty. */
	u64 salt;

	u32 root, free_list, free_count;
	u32 chunk_count, chunk_room;
	struct bm_node **chunks;
};

/* A way through a table that does not change meanwhile. All zero is its start. */
struct bm_rules_walk {
	/* The first block not yet passed. */
	u64 block;
	/* The nearest of the nodes to come back to, the next one last. */
	u32 pending[8], count;
};

static inline u64 bm_rule_blocks(const struct bm_rule *rule)
{
	return rule->last - rule->first + 1;
}

static inline bool bm_rule_can_fail(const struct bm_rule *rule)
{
	return rule->kind > BM_SLOW;
}

/* Whether the two differ in nothing but their blocks. */
static inline bool bm_rule_alike(const struct bm_rule *a, const struct bm_rule *b)
{
	return a->kind == b->kind && a->fail_time == b->fail_time && a->ok_time == b->ok_time &&
	       a->failures == b->failures && a->again == b->again;
}

/* Frees everything, and leaves an empty table. */
void bm_rules_clear(struct bm_rules *rules);

/* Makes room for @changes calls that change the table. -ENOSPC past BM_MAX_RULES, or -ENOMEM. */
int bm_rules_reserve(struct bm_rules *rules, u32 changes);

/* Replaces whatever covers the rule's blocks; BM_GOOD only removes. Room must be reserved. */
void bm_rules_put(struct bm_rules *rules, const struct bm_rule *rule);

/* As bm_rules_put(), but joins the rule to neighbours that are alike. */
void bm_rules_join(struct bm_rules *rules, const struct bm_rule *rule);

/* The first rule that ends at or after @block, if there is one. */
bool bm_rules_next(const struct bm_rules *rules, u64 block, struct bm_rule *rule);

/* Gives each rule in turn, with few searches. */
bool bm_rules_step(const struct bm_rules *rules, struct bm_rules_walk *walk, struct bm_rule *rule);

/* The rule that covers @block, or else BM_GOOD from @block up to the next rule. */
void bm_rules_at(const struct bm_rules *rules, u64 block, struct bm_rule *rule);

u64 bm_rules_bytes(const struct bm_rules *rules);

/* The body may change the table behind (rule)->last, but not *rule's blocks. */
#define bm_for_each_rule(rule, rules) \
	for ((rule)->last = U64_MAX; bm_rules_next(rules, (rule)->last + 1, rule);)

#endif
