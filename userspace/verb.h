/* SPDX-License-Identifier: GPL-2.0 */
/* A verb describes its flags in tables, from which come both parsing and --help. */
#ifndef BADMEDIA_VERB_H
#define BADMEDIA_VERB_H

#include "util/diag.h"

struct flag {
	const char *name;
	char letter;
	/* What --help calls the value; NULL for a switch. With flag_choice, the choices: "a|b". */
	const char *value;
	/* Stores @text in @target and returns NULL, or returns what was expected. */
	const char *(*parse)(const struct flag *flag, const char *text);
	void *target;
	const char *help;
};

/* The target's type is in the comment. */
const char *flag_switch(const struct flag *flag, const char *text);	/* bool */
const char *flag_string(const struct flag *flag, const char *text);	/* const char * */
const char *flag_count(const struct flag *flag, const char *text);	/* u64 */
const char *flag_positive(const struct flag *flag, const char *text);	/* u64, not 0 */
const char *flag_duration(const struct flag *flag, const char *text);	/* u64, in ns */
const char *flag_percent(const struct flag *flag, const char *text);	/* double */
const char *flag_choice(const struct flag *flag, const char *text);	/* int, from 0 */
const char *flag_name(const struct flag *flag, const char *text);	/* const char *, a choice */

#define VERB_FLAG_TABLES 3

struct verb {
	const char *name;
	/* What follows the name in the usage line. */
	const char *usage;
	const char *summary;
	/* Further lines of --help, or NULL. */
	const char *details;
	/* Each table ends with a NULL name, whose target may be a table to go on with. */
	const struct flag *flags[VERB_FLAG_TABLES];
	int min_operands, max_operands;
	/* The first operand ends the flags, because a command follows. */
	bool takes_command;
	/* Returns the exit status, or -1 for a failure that it has reported. */
	int (*run)(int count, char **operands);
};

/* Parses the arguments, from the verb's name on, and runs it. Returns the exit status. */
int verb_main(const struct verb *verb, int argc, char **argv);

/* Reports wrong usage of the running verb and returns EXIT_USAGE. */
__printf(1, 2) int usage_error(const char *format, ...);

#endif
