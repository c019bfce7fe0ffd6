// SPDX-License-Identifier: GPL-2.0-or-later
#include "statement.h"

/* Longer words are cut short in messages. */
#define QUOTED "'%.32s'"
#define MOST_DIGITS 20

struct argument {
	const char *name;
	bool is_time;
	/* The number may have a sign, and then stands for an s64. The limits are those of its size. */
	bool is_signed;
	/* The numbers allowed; none if max is 0. */
	u64 min, max;
	/* Words that stand for 0, 1, ..., or NULL. */
	const char *const *words;
	/* Where a setting's argument lives in struct bm_settings. */
	size_t offset;
	enum bm_unit_of unit;
};

struct syntax {
	const char *name;
	struct argument args[BM_MAX_ARGS];
	/* Of a rule. */
	enum bm_direction direction;
	enum bm_kind kind;
	/* Of a setting. */
	enum bm_owner owner;
	/* A profile has one such setting for each word of the first argument. The others are arrays. */
	u32 variants;
};

#define NUMBER(text, low, high) .name = (text), .min = (low), .max = (high)
#define TIME(text) .name = (text), .is_time = true, .max = BM_MAX_TIME
#define WORDS(text, ...) .name = (text), .words = (const char *const []){ __VA_ARGS__, NULL }
#define IN(field) .offset = offsetof(struct bm_settings, field)
#define BLOCK(text) NUMBER(text, 0, BM_MAX_BLOCKS - 1)
#define BLOCKS(text, low) NUMBER(text, low, BM_MAX_BLOCKS)
#define COUNT(text, low) NUMBER(text, low, BM_MAX_COUNT)
#define FIRST BLOCK("FIRST")
#define LENGTH BLOCKS("COUNT", 1)
#define EACH(text) TIME(text), .unit = BM_IN_TIME_A_BLOCK
#define SIZE(text, low) BLOCKS(text, low), .unit = BM_IN_BLOCKS

#define ONE_TIME { TIME("TIME") }
#define RETRIES { TIME("FAIL_TIME") }, { TIME("OK_TIME") }, { COUNT("FAILURES", 0) }
#define CYCLE RETRIES, { COUNT("AGAIN", 0) }
#define CHANCE { TIME("FAIL_TIME") }, { TIME("OK_TIME") }, { COUNT("READS", 0) }, { COUNT("OUT_OF", 1) }
#define RULE(key, text, way, effect, arguments, ...) \
	[BM_KEY_##key] = { text, { { FIRST }, { LENGTH }, arguments }, .direction = (way), .kind = (effect) },

static const struct syntax syntaxes[BM_KEYWORDS] = {
	[BM_KEY_GOOD] = { "good", { { FIRST }, { LENGTH } }, .direction = BM_READING },
	[BM_KEY_WRITABLE] = { "writable", { { FIRST }, { LENGTH } }, .direction = BM_WRITING },
	BM_RULE_KINDS(RULE)

	[BM_KEY_VERSION] = { "badmedia-profile", { { NUMBER("VERSION", 0, U32_MAX) } } },
	[BM_KEY_BLOCK_SIZE] = { "block_size", { { NUMBER("BYTES", 0, U32_MAX) } } },
	[BM_KEY_BLOCKS] = { "blocks", { { BLOCKS("COUNT", 1) } } },

	[BM_KEY_BASE] = { "base", { { EACH("TIME"), IN(base) } } },
	[BM_KEY_SEEK] = { "seek", {
		{ TIME("TIME"), IN(seek_time) }, { BLOCKS("BLOCKS", 1), IN(seek_blocks) } } },
	[BM_KEY_SETTLE] = { "settle", { { TIME("TIME"), IN(settle) } } },
	[BM_KEY_BACKWARD] = { "backward", { { COUNT("PERCENT", 0), IN(backward_percent) } } },
	[BM_KEY_TRACK] = { "track", {
		{ SIZE("BLOCKS", 0), IN(track_blocks) }, { TIME("TIME"), IN(track_time) } } },
	[BM_KEY_SLOWDOWN] = { "slowdown", {
		{ COUNT("ERRORS", 0), IN(slowdown_errors) }, { EACH("TIME"), IN(slowdown_time) },
		{ SIZE("BLOCKS", 0), IN(slowdown_blocks) } } },
	[BM_KEY_HANG] = { "hang", { { TIME("TIME"), IN(hang) } }, .owner = BM_OF_EITHER },
	[BM_KEY_WEAR] = { "wear", {
		{ COUNT("FAILURES", 0), IN(wear_failures) },
		{ COUNT("BLOCKS", 0), .unit = BM_IN_BLOCKS, IN(wear_blocks) },
		{ SIZE("LIMIT", 0), IN(wear_limit) } }, .owner = BM_OF_MEDIUM },
	[BM_KEY_FATIGUE] = { "fatigue", {
		{ COUNT("FAILURES", 0), IN(fatigue) } }, .owner = BM_OF_MEDIUM },
	[BM_KEY_JITTER] = { "jitter", { { NUMBER("PERCENT", 0, 100), IN(jitter_percent) } } },
	[BM_KEY_GROUP] = { "group", {
		{ NUMBER("BLOCKS", 1, BM_MAX_GROUP), IN(group) } }, .owner = BM_OF_MEDIUM },
	[BM_KEY_SEED] = { "seed", { { NUMBER("SEED", 0, U64_MAX), IN(seed) } }, .owner = BM_OF_MEDIUM },
	[BM_KEY_WRITES] = { "writes", {
		{ WORDS("pass|heal|fail", "pass", "heal", "fail"), IN(writes) } }, .owner = BM_OF_EITHER },
	[BM_KEY_ERRORS] = { "errors", {
		{ WORDS("eio|medium", "eio", "medium"), IN(errors) } }, .owner = BM_OF_EITHER },
	[BM_KEY_FLUSH] = { "flush", { { TIME("TIME"), IN(flush) } } },
	[BM_KEY_OFFLINE] = { "offline", {
		{ COUNT("ERRORS", 0), IN(offline_errors) } }, .owner = BM_OF_EITHER },
	[BM_KEY_REQUEST] = { "request", { { TIME("TIME"), IN(request) } } },
	[BM_KEY_BUS] = { "bus", { { EACH("TIME"), IN(bus) } } },
	[BM_KEY_SEEK_CURVE] = { "seek_curve", {
		{ TIME("TIME"), IN(curve_time) }, { SIZE("BLOCKS", 1), IN(curve_blocks) } } },
	[BM_KEY_ROTATION] = { "rotation", { { TIME("TIME"), IN(rotation) } } },
	[BM_KEY_RADIUS] = { "radius", {
		{ NUMBER("PERCENT", BM_MIN_RADIUS, BM_MAX_RADIUS), IN(radius_percent) },
		{ SIZE("BLOCKS", 1), IN(radius_blocks) },
		{ WORDS("cav|clv", "cav", "clv"), IN(spindle) } } },
	[BM_KEY_CACHE] = { "cache", {
		{ SIZE("BLOCKS", 0), IN(cache_blocks) }, { TIME("TIME"), IN(cache_time) } } },
	[BM_KEY_READAHEAD] = { "readahead", {
		{ SIZE("BLOCKS", 0), IN(readahead_blocks) }, { SIZE("BEHIND", 0), IN(readahead_behind) },
		{ NUMBER("PERCENT", 0, 100), IN(readahead_percent) } } },
	[BM_KEY_FUA] = { "fua", { { WORDS("obey|ignore", "obey", "ignore"), IN(fua) } } },
	[BM_KEY_WRITE_MODE] = { "write_mode", {
		{ WORDS("instant|back|through", "instant", "back", "through"), IN(write_mode) } } },
	[BM_KEY_PAUSE] = { "pause", { { TIME("TIME"), IN(pause) } } },
	[BM_KEY_READ_OFFSET] = { "read_offset", {
		{ NUMBER("SAMPLES", 0, BM_MAX_READ_OFFSET), .is_signed = true, IN(read_offset) } },
		.owner = BM_OF_EITHER },
	[BM_KEY_CACHE_DAMAGE] = { "cache_damage", {
		{ WORDS("drop|keep", "drop", "keep"), IN(cache_damage) } }, .owner = BM_OF_EITHER },
	[BM_KEY_C2_MISS] = { "c2_miss", {
		{ NUMBER("PERCENT", 0, 100), IN(c2_miss_percent) } }, .owner = BM_OF_EITHER },
	[BM_KEY_WRITE_CACHE] = { "write_cache", {
		{ NUMBER("BLOCKS", 0, BM_MAX_WRITE_CACHE), .unit = BM_IN_BLOCKS, IN(write_cache_blocks) },
		{ NUMBER("PERCENT", 0, 100), IN(write_cache_percent) } }, .owner = BM_OF_EITHER },
	[BM_KEY_FLUSHES] = { "flushes", {
		{ WORDS("obey|ignore", "obey", "ignore"), IN(flushes) } }, .owner = BM_OF_EITHER },
	[BM_KEY_WRAP] = { "wrap", { { SIZE("BLOCKS", 0), IN(wrap_blocks) } }, .owner = BM_OF_MEDIUM },
	[BM_KEY_FAIL_NTH] = { "fail_nth", {
		{ WORDS("read|write|flush", "read", "write", "flush") },
		{ NUMBER("N", 0, U64_MAX), IN(fail_nth) }, { NUMBER("COUNT", 0, U64_MAX), IN(fail_count) },
		{ TIME("TIME"), IN(fail_time) } }, .variants = BM_REQUESTS, .owner = BM_OF_EITHER },
	[BM_KEY_RUN_OUT] = { "run_out", {
		{ WORDS("keep|shrink", "keep", "shrink"), IN(run_out) } }, .owner = BM_OF_EITHER },

	[BM_KEY_BEGIN] = { .name = "begin" },
	[BM_KEY_COMMIT] = { .name = "commit" },
	[BM_KEY_ABORT] = { .name = "abort" },
	[BM_KEY_ENABLE] = { .name = "enable" },
	[BM_KEY_DISABLE] = { .name = "disable" },
	[BM_KEY_RESET] = { .name = "reset" },
	[BM_KEY_CLEAR] = { .name = "clear" },
	[BM_KEY_RELEASE] = { .name = "release" },
	[BM_KEY_SPEED] = { "speed", { { WORDS("N|max", "max"), .min = 1, .max = U32_MAX } } },
	[BM_KEY_OVERHEAD] = { "overhead", { { TIME("TIME") } } },
	[BM_KEY_POWER_CYCLE] = { .name = "power_cycle" },
	[BM_KEY_POWER_CUT] = { .name = "power_cut" },
	[BM_KEY_TEMPORARY] = { .name = "temporary" },
	[BM_KEY_UNDO] = { "undo", { { FIRST }, { LENGTH } } },
	[BM_KEY_RESTORE] = { .name = "restore" },
	[BM_KEY_QUERY] = { "query", { { BLOCK("BLOCK") } } },
	[BM_KEY_DUMP] = { "dump", { { NUMBER("FIRST", 0, BM_DUMP_WRITE_RULES + BM_MAX_BLOCKS) } } },
	[BM_KEY_DUMP_WEAR] = { "dump_wear", { { BLOCKS("FIRST", 0) } } },
	[BM_KEY_LAST_ERROR] = { .name = "last_error" },
};

/* Largest first, the order in which printing tries them. */
static const struct unit {
	const char *name;
	u64 ns;
} units[] = {
	{ "s", NSEC_PER_SEC }, { "ms", NSEC_PER_MSEC }, { "us", NSEC_PER_USEC }, { "ns", 1 },
};

#define refuse(error, ...) (snprintf((error)->text, BM_TEXT_SIZE, __VA_ARGS__), -EINVAL)

const char *bm_keyword_name(enum bm_keyword keyword)
{
	return syntaxes[keyword].name;
}

enum bm_direction bm_keyword_direction(enum bm_keyword keyword)
{
	return syntaxes[keyword].direction;
}

enum bm_kind bm_keyword_kind(enum bm_keyword keyword)
{
	return syntaxes[keyword].kind;
}

#define KEYWORD_AT(key, text, way, effect, ...) [way][effect] = BM_KEY_##key,

enum bm_keyword bm_keyword_of(enum bm_direction direction, enum bm_kind kind)
{
	static const u8 keywords[BM_DIRECTIONS][BM_KINDS] = {
		[BM_READING][BM_GOOD] = BM_KEY_GOOD, [BM_WRITING][BM_GOOD] = BM_KEY_WRITABLE,
		BM_RULE_KINDS(KEYWORD_AT)
	};

	return keywords[direction][kind];
}

enum bm_owner bm_setting_owner(enum bm_keyword keyword)
{
	return syntaxes[keyword].owner;
}

u32 bm_setting_variants(enum bm_keyword keyword)
{
	return syntaxes[keyword].variants ?: 1;
}

enum bm_unit_of bm_setting_unit(enum bm_keyword keyword, u32 argument, u64 *most)
{
	*most = syntaxes[keyword].args[argument].max;
	return syntaxes[keyword].args[argument].unit;
}

static u32 argument_count(const struct syntax *syntax)
{
	u32 count = 0;

	while (count < BM_MAX_ARGS && syntax->args[count].name)
		count++;
	return count;
}

/* Words end at a zero byte, or within a line at a space. */
static bool is_end(char c)
{
	return !(c & ~' ');
}

/* Returns the end of @word if that is @name, which is in lower case; or else NULL. */
static const char *match(const char *word, const char *name)
{
	for (; *name; word++, name++)
		if (*word != *name && !(*name >= 'a' && *word == *name - 'a' + 'A'))
			return NULL;
	return is_end(*word) ? word : NULL;
}

static noinline int parse_choice(const struct argument *arg, const char **text, u64 *value)
{
	const char *end;

	for (*value = 0; arg->words && arg->words[*value]; ++*value) {
		end = match(*text, arg->words[*value]);
		if (end) {
			*text = end;
			return 0;
		}
	}
	return -EINVAL;
}

/* The checks are slow, and only a twentieth digit needs them. */
static noinline bool overflows(const char *digit, const char *end)
{
	u64 number = 0;

	for (; digit < end; digit++)
		if (check_mul_overflow(number, 10ULL, &number) ||
		    check_add_overflow(number, (u64)(*digit - '0'), &number))
			return true;
	return false;
}

/* The nanoseconds in the unit at *@text, which it passes; 0 if there is none. */
static __always_inline u64 parse_unit(const char **text)
{
	char first = (char)(**text | 0x20);

	if (first == 's') {
		*text += 1;
		return NSEC_PER_SEC;
	}
	if ((first != 'm' && first != 'u' && first != 'n') || ((*text)[1] | 0x20) != 's')
		return 0;
	*text += 2;
	return first == 'm' ? NSEC_PER_MSEC : first == 'u' ? NSEC_PER_USEC : 1;
}

/* Moves *@text to the word's end. Returns -EINVAL for a wrong form and -ERANGE for a wrong size. */
static __always_inline int parse_unsigned(const struct argument *arg, const char **text, u64 *value)
{
	const char *word = *text, *end = word;
	u64 number = 0, digit, scale;
	bool overflow;

	for (digit = (u8)*end - (u64)'0'; digit <= 9; digit = (u8)*++end - (u64)'0')
		number = 10 * number + digit;
	if (end == word)
		return parse_choice(arg, text, value);
	overflow = end - word >= MOST_DIGITS && overflows(word, end);
	scale = arg->is_time ? parse_unit(&end) : 1;
	*text = end;
	if (!arg->max || !scale || !is_end(*end))
		return -EINVAL;
	if (overflow || check_mul_overflow(number, scale, value))
		return -ERANGE;
	return *value < arg->min || *value > arg->max ? -ERANGE : 0;
}

static noinline int parse_signed(const struct argument *arg, const char **text, u64 *value)
{
	bool negative = **text == '-';
	int r;

	*text += negative || **text == '+';
	r = parse_unsigned(arg, text, value);
	if (negative)
		*value = -*value;
	return r;
}

static __always_inline int parse_argument(const struct argument *arg, const char **text, u64 *value)
{
	return arg->is_signed ? parse_signed(arg, text, value) : parse_unsigned(arg, text, value);
}

static noinline int refuse_argument(const char *keyword, const struct argument *arg, const char *word,
				    int cause, struct bm_text *error)
{
	if (arg->words && cause == -EINVAL)
		return refuse(error, "%s: expected %s, not " QUOTED, keyword, arg->name, word);
	if (cause == -EINVAL)
		return refuse(error, "%s: %s must be a whole number%s, not " QUOTED, keyword,
			      arg->name, arg->is_time ? " with ns, us, ms or s" : "", word);
	if (arg->is_time)
		return refuse(error, "%s: %s " QUOTED " is longer than the limit of %llus", keyword,
			      arg->name, word, BM_MAX_TIME / NSEC_PER_SEC);
	return refuse(error, "%s: %s must be from %lld to %llu, not " QUOTED, keyword, arg->name,
		      (s64)(arg->is_signed ? -arg->max : arg->min), arg->max, word);
}

/* What the range of each single argument cannot express. */
static noinline int check_arguments(const struct bm_statement *s, struct bm_text *error)
{
	const u64 *args = s->args;

	if (s->keyword == BM_KEY_VERSION && args[0] != BM_PROFILE_VERSION)
		return refuse(error, "profile version %llu is unknown; this release reads version %d",
			      args[0], BM_PROFILE_VERSION);
	if (s->keyword == BM_KEY_BLOCK_SIZE && !bm_block_size_valid(args[0]))
		return refuse(error, "block_size must be 512, 1024, 2048 or 4096, not %llu", args[0]);
	if (s->keyword == BM_KEY_GROUP && args[0] & (args[0] - 1))
		return refuse(error, "group: BLOCKS must be a power of two, not %llu", args[0]);
	if (s->keyword == BM_KEY_FLAKY && args[4] > args[5])
		return refuse(error, "flaky: READS must not be more than OUT_OF");
	return 0;
}

/* Returns the end of the keyword, or NULL. Long profiles repeat theirs, so the last is tried first. */
static const char *start(struct bm_statement *s, const char *word)
{
	enum bm_keyword keyword = s->keyword, tried;
	const char *end = match(word, syntaxes[keyword].name);

	for (tried = 0; !end && tried < BM_KEYWORDS; tried++) {
		keyword = tried;
		end = match(word, syntaxes[keyword].name);
	}
	if (end)
		*s = (struct bm_statement){
			.keyword = keyword, .missing = argument_count(&syntaxes[keyword]),
		};
	return end;
}

int bm_statement_feed_words(struct bm_statement *s, char *const *words, u32 count,
			    struct bm_text *error)
{
	const struct argument *arg;
	const struct syntax *syntax;
	u32 used = 0;
	u64 *value;

	if (!s->missing) {
		const char *end = start(s, words[used++]);

		if (!end || *end)
			return refuse(error, "unknown statement " QUOTED, words[0]);
	}
	syntax = &syntaxes[s->keyword];
	arg = &syntax->args[s->given];
	value = &s->args[s->given];
	count = min_t(u32, count, used + s->missing);
	for (; used < count; used++, arg++, value++) {
		const char *word = words[used];
		int r = parse_argument(arg, &word, value);

		if (r || *word)
			return refuse_argument(syntax->name, arg, words[used], r ?: -EINVAL, error);
		s->given++;
		s->missing--;
	}
	return !s->missing && check_arguments(s, error) ? -EINVAL : (int)used;
}

int bm_statement_feed(struct bm_statement *s, const char *word, struct bm_text *error)
{
	return min(bm_statement_feed_words(s, (char *const *)&word, 1, error), 0);
}

bool bm_statement_scan(struct bm_statement *s, const char *line)
{
	struct bm_text error;
	const struct argument *args;
	u32 i, count;

	line = start(s, line);
	if (!line)
		return false;
	args = syntaxes[s->keyword].args;
	for (i = 0, count = s->missing; i < count; i++)
		if (!*line++ || parse_argument(&args[i], &line, &s->args[i]))
			return false;
	s->given = count;
	s->missing = 0;
	return !*line && !check_arguments(s, &error);
}

int bm_statement_finished(const struct bm_statement *s, struct bm_text *error)
{
	const struct syntax *syntax = &syntaxes[s->keyword];

	if (!s->missing)
		return 0;
	return refuse(error, "%s: %s is missing", syntax->name, syntax->args[s->given].name);
}

int bm_statement_fits(const struct bm_statement *s, u32 block_size, u64 blocks,
		      struct bm_text *error)
{
	bool has_range = bm_is_rule(s) || s->keyword == BM_KEY_UNDO;
	u64 last = s->args[0] + (has_range ? s->args[1] - 1 : 0);

	if ((has_range || s->keyword == BM_KEY_QUERY) && last >= blocks)
		return refuse(error, "%s: block %llu is past the end of the medium's %llu blocks",
			      bm_keyword_name(s->keyword), last, blocks);
	if (s->keyword == BM_KEY_BLOCK_SIZE && s->args[0] != block_size)
		return refuse(error, "the profile has %llu-byte blocks but the medium has %u-byte blocks",
			      s->args[0], block_size);
	if (s->keyword == BM_KEY_BLOCKS && s->args[0] > blocks)
		return refuse(error, "the profile has %llu blocks but the medium has only %llu",
			      s->args[0], blocks);
	return 0;
}

void bm_statement_to_rule(const struct bm_statement *s, struct bm_rule *rule)
{
	/* Arguments that a kind lacks are 0. */
	*rule = (struct bm_rule){
		.kind = syntaxes[s->keyword].kind,
		.first = s->args[0],
		.last = s->args[0] + s->args[1] - 1,
		.ok_time = s->args[2],
		.failures = s->args[4],
		.again = s->args[5],
	};
	if (bm_rule_can_fail(rule)) {
		rule->fail_time = s->args[2];
		rule->ok_time = s->args[3];
	}
}

void bm_statement_from_rule(struct bm_statement *s, const struct bm_rule *rule)
{
	bool can_fail = bm_rule_can_fail(rule);

	*s = (struct bm_statement){
		.keyword = bm_keyword_of(BM_READING, rule->kind),
		.args = { rule->first, bm_rule_blocks(rule), can_fail ? rule->fail_time : rule->ok_time,
			  can_fail ? rule->ok_time : 0, rule->failures, rule->again },
	};
}

void bm_statement_from_write_rule(struct bm_statement *s, const struct bm_rule *rule)
{
	bm_statement_from_rule(s, rule);
	s->keyword = bm_keyword_of(BM_WRITING, rule->kind);
}

static size_t place_of(const struct argument *arg, u64 variant)
{
	return arg->offset + variant * sizeof(u64);
}

void bm_statement_from_setting(struct bm_statement *s, const struct bm_settings *settings,
			       enum bm_keyword keyword, u32 variant)
{
	const struct syntax *syntax = &syntaxes[keyword];
	u32 i;

	*s = (struct bm_statement){ .keyword = keyword, .args = { variant } };
	for (i = !!syntax->variants; i < argument_count(syntax); i++)
		s->args[i] = *(const u64 *)((const char *)settings + place_of(&syntax->args[i], variant));
}

static void set(struct bm_settings *settings, const struct bm_statement *s)
{
	const struct syntax *syntax = &syntaxes[s->keyword];
	u64 variant = syntax->variants ? s->args[0] : 0;
	u32 i;

	for (i = !!syntax->variants; i < argument_count(syntax); i++)
		*(u64 *)((char *)settings + place_of(&syntax->args[i], variant)) = s->args[i];
}

void bm_statement_apply(const struct bm_statement *s, struct bm_profile *profile)
{
	struct bm_rule rule;

	if (bm_is_rule(s)) {
		bm_statement_to_rule(s, &rule);
		bm_rules_put(bm_profile_rules(profile, bm_statement_direction(s)), &rule);
	} else if (s->keyword >= BM_KEY_BASE && !bm_is_control(s)) {
		set(&profile->settings, s);
	}
}

static char *put_word(char *to, const char *word)
{
	while (*word)
		*to++ = *word++;
	return to;
}

/* Loading a large profile prints millions of numbers, for which snprintf() is too slow. */
static char *put_number(char *to, u64 number)
{
	char digits[2 * MOST_DIGITS] = {}, *end = digits + MOST_DIGITS, *first = end;

	do {
		u64 rest = div64_u64(number, 10);

		*--first = (char)('0' + (number - 10 * rest));
		number = rest;
	} while (number);
	/* A copy of a fixed size is the quickest, and BM_TEXT_SIZE leaves room for it. */
	memcpy(to, first, MOST_DIGITS);
	return to + (end - first);
}

static char *put_argument(char *to, const struct argument *arg, u64 value)
{
	const struct unit *unit = units;

	if (arg->words && (!arg->max || value < arg->min))
		return put_word(to, arg->words[value]);
	if (arg->is_signed && (s64)value < 0)
		return put_number(put_word(to, "-"), -value);
	if (!arg->is_time)
		return put_number(to, value);
	while (div64_u64(value, unit->ns) * unit->ns != value)
		unit++;
	return put_word(put_number(to, div64_u64(value, unit->ns)), unit->name);
}

size_t bm_statement_format(const struct bm_statement *s, struct bm_text *out)
{
	const struct syntax *syntax = &syntaxes[s->keyword];
	char *to = put_word(out->text, syntax->name);
	u32 i;

	for (i = 0; i < BM_MAX_ARGS && syntax->args[i].name; i++) {
		*to++ = ' ';
		to = put_argument(to, &syntax->args[i], s->args[i]);
	}
	*to = '\0';
	return to - out->text;
}
