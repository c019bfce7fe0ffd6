// SPDX-License-Identifier: GPL-2.0
#include <assert.h>
#include <getopt.h>
#include <strings.h>

#include "util/memory.h"
#include "util/units.h"
#include "verb.h"

#define MAX_FLAGS 48
#define FIRST_FLAG_CODE 256
#define HELP_COLUMN 28

static const struct verb *running;

const char *flag_switch(const struct flag *flag, const char *text)
{
	(void)text;
	*(bool *)flag->target = true;
	return NULL;
}

const char *flag_string(const struct flag *flag, const char *text)
{
	*(const char **)flag->target = text;
	return *text ? NULL : flag->value;
}

const char *flag_count(const struct flag *flag, const char *text)
{
	return parse_count(text, flag->target) ? NULL : "a whole number";
}

const char *flag_positive(const struct flag *flag, const char *text)
{
	u64 *count = flag->target;

	return parse_count(text, count) && *count ? NULL : "a whole number above 0";
}

const char *flag_duration(const struct flag *flag, const char *text)
{
	return parse_duration(text, flag->target) ? NULL : "a time such as 34us, 1.5s or 2h";
}

const char *flag_percent(const struct flag *flag, const char *text)
{
	return parse_percent(text, flag->target) ? NULL : "a percentage such as 5%";
}

const char *flag_choice(const struct flag *flag, const char *text)
{
	const char *choice = flag->value;

	for (int index = 0; *choice; index++) {
		size_t length = strcspn(choice, "|");

		if (strlen(text) == length && !strncasecmp(text, choice, length)) {
			*(int *)flag->target = index;
			return NULL;
		}
		choice += length + (choice[length] == '|');
	}
	return flag->value;
}

const char *flag_name(const struct flag *flag, const char *text)
{
	struct flag choice = *flag;
	int index;

	choice.target = &index;
	*(const char **)flag->target = text;
	return flag_choice(&choice, text);
}

int usage_error(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vreport(NULL, 0, NULL, format, args);
	va_end(args);
	if (running)
		fprintf(stderr, "Usage: badmedia %s %s\nTry 'badmedia %s --help'.\n", running->name,
			running->usage, running->name);
	return EXIT_USAGE;
}

/* A verb's flags in one list, and in the forms that getopt_long() and suggestion() want. */
struct flag_list {
	size_t count;
	const struct flag *flags[MAX_FLAGS];
	struct option options[MAX_FLAGS + 1];
	char *names[MAX_FLAGS + 1];
	char letters[2 * MAX_FLAGS + 3];
};

static void add_flag(struct flag_list *list, const struct flag *flag)
{
	char *letters = strchr(list->letters, '\0');
	size_t i = list->count++;

	assert(i < MAX_FLAGS);
	list->flags[i] = flag;
	list->names[i] = xasprintf("--%s", flag->name);
	list->options[i] = (struct option){
		.name = flag->name,
		.has_arg = flag->value ? required_argument : no_argument,
		.val = flag->letter ? flag->letter : FIRST_FLAG_CODE + (int)i,
	};
	if (flag->letter) {
		letters[0] = flag->letter;
		letters[1] = flag->value ? ':' : '\0';
	}
}

static void print_help(const struct verb *verb, const struct flag_list *list)
{
	printf("Usage: badmedia %s %s\n\n%s.\n", verb->name, verb->usage, verb->summary);
	if (verb->details)
		printf("\n%s", verb->details);
	puts("\nOptions:");
	for (size_t i = 0; i < list->count; i++) {
		const struct flag *flag = list->flags[i];
		int width = flag->letter ? printf("  -%c, ", flag->letter) : printf("      ");

		width += printf("--%s", flag->name);
		if (flag->value)
			width += printf(" %s", flag->value);
		if (width + 2 > HELP_COLUMN) {
			putchar('\n');
			width = 0;
		}
		printf("%*s%s\n", HELP_COLUMN - width, "", flag->help);
	}
}

static const struct flag *find_flag(const struct flag_list *list, int code)
{
	for (size_t i = 0; i < list->count; i++)
		if (list->options[i].val == code)
			return list->flags[i];
	return NULL;
}

static int refuse_flag(const struct flag_list *list, char *argument)
{
	const struct flag *flag = find_flag(list, optopt);

	if (flag)
		return usage_error("--%s %s", flag->name, flag->value ? "needs a value" : "takes no value");
	if (optopt)
		return usage_error("unknown flag '-%c'", optopt);
	*strchrnul(argument, '=') = '\0';
	return usage_error("unknown flag '%s'%s", argument,
			   suggestion(argument, (const char *const *)list->names));
}

static int parse_flags(const struct flag_list *list, int argc, char **argv)
{
	int code;

	while ((code = getopt_long(argc, argv, list->letters, list->options, NULL)) != -1) {
		const struct flag *flag = find_flag(list, code);
		const char *expected;

		if (!flag)
			return refuse_flag(list, argv[optind - 1]);
		expected = flag->parse(flag, optarg);
		if (expected)
			return usage_error("--%s: expected %s, not '%s'", flag->name, expected, optarg);
	}
	return 0;
}

static int run(const struct verb *verb, int count, char **operands)
{
	int status;

	if (count < verb->min_operands)
		return usage_error("too few arguments");
	if (count > verb->max_operands)
		return usage_error("unexpected argument '%s'", operands[verb->max_operands]);
	status = verb->run(count, operands);
	return status < 0 ? EXIT_FAILURE : status;
}

int verb_main(const struct verb *verb, int argc, char **argv)
{
	static bool help;
	static const struct flag help_flag = { "help", 'h', NULL, flag_switch, &help, "show this text" };
	struct flag_list list = { 0 };
	int status;

	running = verb;
	snprintf(list.letters, sizeof(list.letters), "%s:", verb->takes_command ? "+" : "");
	for (size_t i = 0; i < VERB_FLAG_TABLES; i++)
		for (const struct flag *flag = verb->flags[i]; flag; flag = flag->target)
			for (; flag->name; flag++)
				add_flag(&list, flag);
	add_flag(&list, &help_flag);

	status = parse_flags(&list, argc, argv);
	if (!status && help)
		print_help(verb, &list);
	else if (!status)
		status = run(verb, argc - optind, argv + optind);
	for (size_t i = 0; i < list.count; i++)
		free(list.names[i]);
	return status;
}
