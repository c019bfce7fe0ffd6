/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The language of profiles and messages: words to statements and back. */
#ifndef BADMEDIA_STATEMENT_H
#define BADMEDIA_STATEMENT_H

#include "kinds.h"
#include "profile.h"

/* Grows with each release that adds a statement. */
#define BM_TARGET_VERSION { 1, 2, 0 }

#define BM_MAX_ARGS 6
/* Room for any statement or error message, with its terminating zero. */
#define BM_TEXT_SIZE 160

#define BM_KEY_OF_KIND(key, ...) BM_KEY_##key,

enum bm_keyword {
	/* Rules: the two that take damage away, and the kinds of damage. */
	BM_KEY_GOOD, BM_KEY_WRITABLE,
	BM_RULE_KINDS(BM_KEY_OF_KIND)
	/* The header. */
	BM_KEY_VERSION, BM_KEY_BLOCK_SIZE, BM_KEY_BLOCKS,
	/* Settings. */
	BM_KEY_BASE, BM_KEY_SEEK, BM_KEY_SETTLE, BM_KEY_BACKWARD, BM_KEY_TRACK, BM_KEY_SLOWDOWN,
	BM_KEY_HANG, BM_KEY_WEAR, BM_KEY_FATIGUE, BM_KEY_JITTER, BM_KEY_GROUP, BM_KEY_SEED,
	BM_KEY_WRITES, BM_KEY_ERRORS, BM_KEY_FLUSH, BM_KEY_OFFLINE, BM_KEY_REQUEST, BM_KEY_BUS,
	BM_KEY_SEEK_CURVE, BM_KEY_ROTATION, BM_KEY_RADIUS, BM_KEY_CACHE, BM_KEY_READAHEAD, BM_KEY_FUA,
	BM_KEY_WRITE_MODE, BM_KEY_PAUSE, BM_KEY_READ_OFFSET, BM_KEY_CACHE_DAMAGE, BM_KEY_C2_MISS,
	BM_KEY_WRITE_CACHE, BM_KEY_FLUSHES, BM_KEY_WRAP, BM_KEY_FAIL_NTH, BM_KEY_RUN_OUT,
	/* Controls, which are messages only. */
	BM_KEY_BEGIN, BM_KEY_COMMIT, BM_KEY_ABORT, BM_KEY_ENABLE, BM_KEY_DISABLE, BM_KEY_RESET,
	BM_KEY_CLEAR, BM_KEY_RELEASE, BM_KEY_SPEED, BM_KEY_OVERHEAD, BM_KEY_POWER_CYCLE,
	BM_KEY_POWER_CUT, BM_KEY_TEMPORARY,
	/* Controls that need a message of their own, as all that follow do. */
	BM_KEY_UNDO, BM_KEY_RESTORE,
	/* Questions: controls that have a reply. */
	BM_KEY_QUERY, BM_KEY_DUMP, BM_KEY_DUMP_WEAR, BM_KEY_LAST_ERROR,
	BM_KEYWORDS
};

#define BM_KEY_FIRST_KIND (BM_KEY_WRITABLE + 1)

/* In "dump", positions from here on stand for the blocks of the write rules. */
#define BM_DUMP_WRITE_RULES BM_MAX_BLOCKS

/* The argument of "speed max". */
#define BM_SPEED_MAX 0

struct bm_statement {
	enum bm_keyword keyword;
	/* Arguments parsed, and still to come. All zero is a finished statement. */
	u16 given, missing;
	u64 args[BM_MAX_ARGS];
};

struct bm_text {
	char text[BM_TEXT_SIZE];
};

static inline bool bm_is_rule(const struct bm_statement *s)
{
	return s->keyword < BM_KEY_VERSION;
}

/* Of a rule's keyword. */
enum bm_direction bm_keyword_direction(enum bm_keyword keyword);
enum bm_kind bm_keyword_kind(enum bm_keyword keyword);
/* There must be such a rule. */
enum bm_keyword bm_keyword_of(enum bm_direction direction, enum bm_kind kind);

static inline enum bm_direction bm_statement_direction(const struct bm_statement *s)
{
	return bm_keyword_direction(s->keyword);
}

static inline bool bm_is_control(const struct bm_statement *s)
{
	return s->keyword >= BM_KEY_BEGIN;
}

static inline bool bm_stands_alone(const struct bm_statement *s)
{
	return s->keyword >= BM_KEY_UNDO;
}

static inline bool bm_is_question(const struct bm_statement *s)
{
	return s->keyword >= BM_KEY_QUERY;
}

const char *bm_keyword_name(enum bm_keyword keyword);

/* Whose property a setting is, when one profile's drive reads another's medium. */
enum bm_owner {
	BM_OF_DRIVE,
	BM_OF_MEDIUM,
	/* The drive's if it has the setting, since one that was measured healthy says nothing of faults. */
	BM_OF_EITHER,
};

/* What an argument of a setting counts, if that depends on the size of a block. */
enum bm_unit_of { BM_IN_OTHER, BM_IN_BLOCKS, BM_IN_TIME_A_BLOCK };

enum bm_owner bm_setting_owner(enum bm_keyword keyword);
/* How many such settings a profile has. */
u32 bm_setting_variants(enum bm_keyword keyword);
/* Also gives the argument's largest value. */
enum bm_unit_of bm_setting_unit(enum bm_keyword keyword, u32 argument, u64 *most);

/*
 * Parsing goes a word at a time: the next argument of @s or, if @s is finished,
 * the keyword of a new statement. These return 0, or -EINVAL and the cause.
 */
int bm_statement_feed(struct bm_statement *s, const char *word, struct bm_text *error);
int bm_statement_finished(const struct bm_statement *s, struct bm_text *error);
int bm_statement_fits(const struct bm_statement *s, u32 block_size, u64 blocks,
		      struct bm_text *error);

/* Feeds up to @count words, at least one, and stops when @s is finished. Returns how many it took. */
int bm_statement_feed_words(struct bm_statement *s, char *const *words, u32 count,
			    struct bm_text *error);

/*
 * The quick way for a line that is one correct statement with single spaces. For any other
 * it returns false, and feeding must tell why. @s may hold the statement before.
 */
bool bm_statement_scan(struct bm_statement *s, const char *line);

void bm_statement_to_rule(const struct bm_statement *s, struct bm_rule *rule);
void bm_statement_from_rule(struct bm_statement *s, const struct bm_rule *rule);
void bm_statement_from_write_rule(struct bm_statement *s, const struct bm_rule *rule);
/* @variant is the first argument of a setting that a profile has several of, and otherwise 0. */
void bm_statement_from_setting(struct bm_statement *s, const struct bm_settings *settings,
			       enum bm_keyword keyword, u32 variant);

/* Applies a rule, for which its table must have room, or a setting. Ignores the rest. */
void bm_statement_apply(const struct bm_statement *s, struct bm_profile *profile);

/* Returns the length of the text, which has no newline. */
size_t bm_statement_format(const struct bm_statement *s, struct bm_text *out);

#endif
