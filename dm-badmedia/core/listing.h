/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A whole profile from a list of statements, and back. */
#ifndef BADMEDIA_LISTING_H
#define BADMEDIA_LISTING_H

#include "statement.h"

/*
 * Makes room for the statement, and applies it. The header gives a profile its sizes if they
 * are still 0. Returns -ENOSPC or -ENOMEM.
 */
int bm_profile_add(struct bm_profile *profile, const struct bm_statement *s);

/* Adds all statements of @text, which it cuts up. Returns as that or bm_statement_feed() does. */
int bm_profile_add_text(struct bm_profile *profile, char *text, struct bm_text *error);

/*
 * Gives the statements before a profile's rules: the header, and the settings that
 * are not at their default. *@cursor starts at 0; returns false at the end.
 */
bool bm_profile_next_setting(const struct bm_profile *profile, u32 *cursor, struct bm_statement *s);

/* Gives every statement of a profile in turn. The cursor starts as all zero. */
struct bm_profile_cursor {
	u32 setting;
	struct bm_walk rules, write_rules;
};

bool bm_profile_next(const struct bm_profile *profile, struct bm_profile_cursor *cursor,
		     struct bm_statement *s);

#endif
