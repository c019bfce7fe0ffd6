// SPDX-License-Identifier: GPL-2.0
/*
 * The table is a treap: a search tree by block that is also a heap by a random
 * priority. Unlike an rbtree it cuts out a range of rules with two splits, needs
 * no parent links, and runs unchanged on the host. Nodes link by 32-bit index and
 * take their priority from that index, so a rule costs 40 bytes. Nothing recurses.
 */
#include "rules.h"

#define CHUNK_BYTES 4096
#define SLOT_BITS 7
#define NO_NODE 0

struct bm_node {
	u64 first : 56, kind : 8;
	u64 last;
	u64 fail_time : 44, failures : 20;
	u64 ok_time : 44, again : 20;
	u32 left, right;
};

#define CHUNK_NODES ((u32)(CHUNK_BYTES / sizeof(struct bm_node)))

static struct bm_node *node_at(const struct bm_rules *rules, u32 index)
{
	return &rules->chunks[index >> SLOT_BITS][(index & ((1U << SLOT_BITS) - 1)) - 1];
}

static u64 priority(const struct bm_rules *rules, u32 index)
{
	u64 x = (index + rules->salt) * 0x9e3779b97f4a7c15ULL;

	return (x ^ x >> 32) * 0xbf58476d1ce4e5b9ULL;
}

static void free_node(struct bm_rules *rules, u32 index)
{
	node_at(rules, index)->right = rules->free_list;
	rules->free_list = index;
	rules->free_count++;
}

static int add_chunk(struct bm_rules *rules)
{
	u32 slot;

	if (rules->chunk_count == rules->chunk_room) {
		u32 room = rules->chunk_room ? 2 * rules->chunk_room : 8;
		struct bm_node **chunks = bm_alloc(room * sizeof(struct bm_node *));

		if (!chunks)
			return -ENOMEM;
		if (rules->chunks)
			memcpy(chunks, rules->chunks, rules->chunk_count * sizeof(struct bm_node *));
		bm_free(rules->chunks);
		rules->chunks = chunks;
		rules->chunk_room = room;
	}

	rules->chunks[rules->chunk_count] = bm_alloc(CHUNK_BYTES);
	if (!rules->chunks[rules->chunk_count])
		return -ENOMEM;
	/* Slots count from 1, which keeps index 0 free to mean no node. */
	for (slot = CHUNK_NODES; slot; slot--)
		free_node(rules, rules->chunk_count << SLOT_BITS | slot);
	rules->chunk_count++;
	return 0;
}

int bm_rules_reserve(struct bm_rules *rules, u32 changes)
{
	u64 nodes = (u64)changes * BM_NODES_PER_CHANGE;

	if (rules->count + nodes > BM_MAX_RULES)
		return -ENOSPC;
	while (rules->free_count < nodes)
		if (add_chunk(rules))
			return -ENOMEM;
	return 0;
}

void bm_rules_clear(struct bm_rules *rules)
{
	while (rules->chunk_count) {
		bm_free(rules->chunks[--rules->chunk_count]);
		cond_resched();
	}
	bm_free(rules->chunks);
	*rules = (struct bm_rules){ .salt = rules->salt };
}

u64 bm_rules_bytes(const struct bm_rules *rules)
{
	return (u64)rules->chunk_count * CHUNK_BYTES + rules->chunk_room * sizeof(struct bm_node *);
}

/* The first node, in the tree at @index, that ends at or after @block. */
static struct bm_node *find(const struct bm_rules *rules, u32 index, u64 block)
{
	struct bm_node *found = NULL;

	while (index != NO_NODE) {
		struct bm_node *node = node_at(rules, index);

		if (node->last >= block) {
			found = node;
			index = node->left;
		} else {
			index = node->right;
		}
	}
	return found;
}

/* Nodes that end before @block go to @before, and the others to @rest. */
static void split(struct bm_rules *rules, u32 tree, u64 block, u32 *before, u32 *rest)
{
	while (tree != NO_NODE) {
		struct bm_node *node = node_at(rules, tree);

		if (node->last < block) {
			*before = tree;
			before = &node->right;
			tree = node->right;
		} else {
			*rest = tree;
			rest = &node->left;
			tree = node->left;
		}
	}
	*before = NO_NODE;
	*rest = NO_NODE;
}

static void concatenate(struct bm_rules *rules, u32 before, u32 after, u32 *tree)
{
	while (before != NO_NODE && after != NO_NODE) {
		if (priority(rules, before) > priority(rules, after)) {
			*tree = before;
			tree = &node_at(rules, before)->right;
			before = *tree;
		} else {
			*tree = after;
			tree = &node_at(rules, after)->left;
			after = *tree;
		}
	}
	*tree = before != NO_NODE ? before : after;
}

/* Rotating left children up turns the tree into a list as it goes, without a stack. */
static void free_tree(struct bm_rules *rules, u32 tree)
{
	while (tree != NO_NODE) {
		struct bm_node *node = node_at(rules, tree);
		u32 next = node->left;

		if (next != NO_NODE) {
			node->left = node_at(rules, next)->right;
			node_at(rules, next)->right = tree;
		} else {
			next = node->right;
			free_node(rules, tree);
			rules->count--;
		}
		tree = next;
		cond_resched();
	}
}

/* Does nothing and returns false if a node covers any of the blocks of @contents. */
static bool insert(struct bm_rules *rules, const struct bm_node *contents)
{
	u32 index = rules->free_list, *link = &rules->root;
	struct bm_node *node = node_at(rules, index), *next = NULL;
	u64 rank = priority(rules, index), first = contents->first;

	while (*link != NO_NODE && priority(rules, *link) > rank) {
		struct bm_node *parent = node_at(rules, *link);

		if (parent->last >= first) {
			next = parent;
			link = &parent->left;
		} else {
			link = &parent->right;
		}
	}
	next = find(rules, *link, first) ?: next;
	if (next && next->first <= contents->last)
		return false;

	rules->free_list = node->right;
	rules->free_count--;
	rules->count++;
	*node = *contents;
	split(rules, *link, node->last, &node->left, &node->right);
	*link = index;
	return true;
}

static void erase(struct bm_rules *rules, u64 first, u64 last)
{
	struct bm_node *node = find(rules, rules->root, first);
	u32 before, inside, after;

	if (!node || node->first > last)
		return;

	if (node->first < first) {
		struct bm_node tail = *node;

		node->last = first - 1;
		if (tail.last > last) {
			tail.first = last + 1;
			insert(rules, &tail);
			return;
		}
	}
	node = find(rules, rules->root, last + 1);
	if (node && node->first <= last)
		node->first = last + 1;

	split(rules, rules->root, first, &before, &inside);
	split(rules, inside, last + 1, &inside, &after);
	concatenate(rules, before, after, &rules->root);
	free_tree(rules, inside);
}

void bm_rules_put(struct bm_rules *rules, const struct bm_rule *rule)
{
	const struct bm_node contents = {
		.first = rule->first, .last = rule->last, .kind = rule->kind,
		.fail_time = rule->fail_time, .ok_time = rule->ok_time,
		.failures = rule->failures, .again = rule->again,
	};

	/* Most rules replace nothing, and then need only one way down the tree. */
	if (rule->kind != BM_GOOD && insert(rules, &contents))
		return;
	erase(rules, rule->first, rule->last);
	if (rule->kind != BM_GOOD)
		insert(rules, &contents);
}

void bm_rules_join(struct bm_rules *rules, const struct bm_rule *rule)
{
	struct bm_rule joined = *rule, neighbour;

	if (rule->first) {
		bm_rules_at(rules, rule->first - 1, &neighbour);
		if (bm_rule_alike(rule, &neighbour))
			joined.first = neighbour.first;
	}
	bm_rules_at(rules, rule->last + 1, &neighbour);
	if (bm_rule_alike(rule, &neighbour))
		joined.last = neighbour.last;
	bm_rules_put(rules, &joined);
}

static void unpack(const struct bm_node *node, struct bm_rule *rule)
{
	*rule = (struct bm_rule){
		.first = node->first, .last = node->last, .kind = node->kind,
		.fail_time = node->fail_time, .ok_time = node->ok_time,
		.failures = node->failures, .again = node->again,
	};
}

bool bm_rules_next(const struct bm_rules *rules, u64 block, struct bm_rule *rule)
{
	const struct bm_node *node = find(rules, rules->root, block);

	if (node)
		unpack(node, rule);
	return node;
}

static void descend(const struct bm_rules *rules, struct bm_rules_walk *walk, u32 tree)
{
	while (tree != NO_NODE) {
		const struct bm_node *node = node_at(rules, tree);

		if (node->last < walk->block) {
			tree = node->right;
			continue;
		}
		/* What is forgotten here is found again from the root. */
		if (walk->count == ARRAY_SIZE(walk->pending))
			walk->count = 0;
		walk->pending[walk->count++] = tree;
		tree = node->left;
	}
}

bool bm_rules_step(const struct bm_rules *rules, struct bm_rules_walk *walk, struct bm_rule *rule)
{
	const struct bm_node *node;

	if (!walk->count)
		descend(rules, walk, rules->root);
	if (!walk->count)
		return false;
	node = node_at(rules, walk->pending[--walk->count]);
	walk->block = node->last + 1;
	descend(rules, walk, node->right);
	unpack(node, rule);
	return true;
}

void bm_rules_at(const struct bm_rules *rules, u64 block, struct bm_rule *rule)
{
	u64 end = BM_MAX_BLOCKS;

	if (bm_rules_next(rules, block, rule)) {
		if (rule->first <= block)
			return;
		end = rule->first;
	}
	*rule = (struct bm_rule){ .first = block, .last = end - 1, .kind = BM_GOOD };
}
