// SPDX-License-Identifier: GPL-2.0-or-later
#include <ctype.h>
#include <strings.h>

#include "core/listing.h"
#include "formats/profile-text.h"
#include "util/rule-edits.h"
#include "util/units.h"

/* The kernel's parser takes only whole decimal numbers, so other spellings are rewritten for it. */
static int feed(struct bm_statement *s, const char *word, struct bm_text *error)
{
	struct bm_statement before = *s, trial = *s;
	struct bm_text plain;
	u64 value;

	if (!bm_statement_feed(s, word, error))
		return 0;
	if (!before.missing)
		return -1;
	if (bm_statement_feed(&trial, "0ns", &plain)) {
		if (!parse_number(word, &value))
			return -1;
		snprintf(plain.text, sizeof(plain.text), "%llu", value);
	} else {
		/* "13m" is more likely a cut-off "13ms" than minutes. */
		if (!parse_duration(word, &value) || tolower((unsigned char)word[strlen(word) - 1]) == 'm')
			return -1;
		snprintf(plain.text, sizeof(plain.text), "%llu%s",
			 value % NSEC_PER_SEC ? value : value / NSEC_PER_SEC, value % NSEC_PER_SEC ? "ns" : "s");
	}
	*s = before;
	return bm_statement_feed(s, plain.text, error);
}

static bool detect(const struct sample_line *line)
{
	struct bm_statement s = { 0 };
	struct bm_text error;

	/* "slow = 30 14" is from a simulator.cfg, and "bad sectors found" is prose. */
	return !bm_statement_feed(&s, line->words[0], &error) && s.missing && line->count > 1 &&
	       (isdigit((unsigned char)line->words[1][0]) || !feed(&s, line->words[1], &error));
}

static int apply(struct import *import, const struct bm_statement *s)
{
	struct bm_profile *profile = import->profile;
	struct bm_text error;

	if (bm_is_control(s))
		return input_fail(import->in, "'%s' is a message to a device, and has no place in a profile",
				  bm_keyword_name(s->keyword));
	if (s->keyword == BM_KEY_BLOCKS) {
		if (profile->blocks > s->args[0] || (import->sized && profile->blocks != s->args[0]))
			return input_fail(import->in, "blocks: the lines above need %llu", profile->blocks);
		profile->blocks = s->args[0];
		import->sized = true;
	}
	if (s->keyword == BM_KEY_BLOCK_SIZE && !profile->block_size)
		profile->block_size = s->args[0];
	if (bm_statement_fits(s, profile->block_size, import->sized ? profile->blocks : BM_MAX_BLOCKS,
			      &error))
		return input_fail(import->in, "%s", error.text);

	if (bm_is_rule(s))
		profile->blocks = max(profile->blocks, s->args[0] + s->args[1]);
	return profile_add(profile, s);
}

/* Whether @word, which @s refused, is the beginning of one that it would take. */
static bool is_half_word(const struct bm_statement *s, const char *word)
{
	struct bm_statement trial = *s;
	struct bm_text longer, error;

	if (s->missing) {
		snprintf(longer.text, sizeof(longer.text), "%s%ss", word,
			 isdigit((unsigned char)word[strlen(word) - 1]) ? "n" : "");
		return !feed(&trial, longer.text, &error);
	}
	for (enum bm_keyword keyword = 0; keyword < BM_KEY_BEGIN; keyword++)
		if (!strncasecmp(word, bm_keyword_name(keyword), strlen(word)))
			return true;
	return false;
}

static const char *suggest_keyword(const char *word)
{
	const char *names[BM_KEY_BEGIN + 1] = { 0 };

	for (enum bm_keyword keyword = 0; keyword < BM_KEY_BEGIN; keyword++)
		names[keyword] = bm_keyword_name(keyword);
	return suggestion(word, names);
}

int profile_read_line(struct import *import, char *line)
{
	struct bm_statement s = { .keyword = BM_KEY_BAD };
	struct bm_text error;
	char *word;

	if (bm_statement_scan(&s, line))
		return apply(import, &s);
	s = (struct bm_statement){ 0 };
	while ((word = next_word(&line))) {
		struct bm_statement before = s;

		if (feed(&s, word, &error)) {
			if (!*line && is_half_word(&before, word) && input_cut_off(import->in))
				return 0;
			return input_fail(import->in, "%s%s", error.text,
					  before.missing ? "" : suggest_keyword(word));
		}
		if (!s.missing && apply(import, &s))
			return -1;
	}
	if (bm_statement_finished(&s, &error) && !input_cut_off(import->in))
		return input_fail(import->in, "%s", error.text);
	return 0;
}

static int read_profile(struct import *import)
{
	char *line;

	while ((line = input_content(import->in)))
		if (profile_read_line(import, line))
			return -1;
	if (import->in->failed || import->profile->block_size)
		return 0;
	return import_assume_block_size(import, import->options->purpose.device_block_size);
}

void profile_write(FILE *to, const struct bm_profile *profile)
{
	struct bm_profile_cursor cursor = { 0 };
	struct bm_statement s;
	struct bm_text line;

	while (!ferror_unlocked(to) && bm_profile_next(profile, &cursor, &s)) {
		size_t length = bm_statement_format(&s, &line);

		line.text[length++] = '\n';
		fwrite_unlocked(line.text, 1, length, to);
	}
}

static void write_profile(FILE *to, const struct bm_profile *profile,
			  const struct import_options *options)
{
	(void)options;
	profile_write(to, profile);
}

const struct format format_profile = {
	.name = "profile",
	.detect_line = detect,
	.read = read_profile,
	.write = write_profile,
};
REGISTER_FORMAT(format_profile)
