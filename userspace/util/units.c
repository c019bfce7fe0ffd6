// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <strings.h>
#include <time.h>

#include "util/units.h"

#define NSEC_PER_MIN (60 * NSEC_PER_SEC)
#define NSEC_PER_HOUR (60 * NSEC_PER_MIN)

/* Returns what follows the digits, or NULL if there are none or too many. */
static const char *scan_digits(const char *text, u64 *value)
{
	char *end;

	if (!isdigit((unsigned char)*text))
		return NULL;
	errno = 0;
	*value = strtoull(text, &end, 10);
	return errno ? NULL : end;
}

bool parse_count(const char *text, u64 *count)
{
	text = scan_digits(text, count);
	return text && !*text;
}

bool parse_duration(const char *text, u64 *ns)
{
	static const struct {
		const char *name;
		u64 ns;
	} units[] = {
		{ "ns", 1 }, { "us", NSEC_PER_USEC }, { "\xc2\xb5s", NSEC_PER_USEC },
		{ "ms", NSEC_PER_MSEC }, { "s", NSEC_PER_SEC }, { "m", NSEC_PER_MIN },
		{ "min", NSEC_PER_MIN }, { "h", NSEC_PER_HOUR },
	};
	const char *fraction = "", *unit = scan_digits(text, ns);

	if (!unit)
		return false;
	if (!*unit)
		return !*ns;
	if (*unit == '.') {
		fraction = unit + 1;
		unit = fraction + strspn(fraction, "0123456789");
	}
	for (size_t i = 0; i < ARRAY_SIZE(units); i++) {
		u64 scale = units[i].ns;

		if (strcasecmp(unit, units[i].name) != 0)
			continue;
		if (check_mul_overflow(*ns, scale, ns))
			return false;
		for (; isdigit((unsigned char)*fraction); fraction++) {
			scale /= 10;
			if (check_add_overflow(*ns, scale * (*fraction - '0'), ns))
				return false;
		}
		return true;
	}
	return false;
}

bool parse_percent(const char *text, double *percent)
{
	char *end;

	if (!isdigit((unsigned char)*text) && *text != '.')
		return false;
	*percent = strtod(text, &end);
	return end != text && isfinite(*percent) && (!*end || strcmp(end, "%") == 0);
}

static struct short_text scaled(double value, const char *const *units)
{
	struct short_text out;

	for (; value >= 999.5 && units[1]; units++)
		value /= 1000;
	snprintf(out.text, sizeof(out.text), "%.3g %s", value, *units);
	return out;
}

struct short_text human_time(u64 ns)
{
	static const char *const units[] = { "ns", "us", "ms", "s", NULL };
	struct short_text out;

	if (ns < 2 * NSEC_PER_MIN)
		return scaled((double)ns, units);
	if (ns < NSEC_PER_HOUR)
		snprintf(out.text, sizeof(out.text), "%llu min %llu s", ns / NSEC_PER_MIN,
			 ns % NSEC_PER_MIN / NSEC_PER_SEC);
	else
		snprintf(out.text, sizeof(out.text), "%llu h %llu min", ns / NSEC_PER_HOUR,
			 ns % NSEC_PER_HOUR / NSEC_PER_MIN);
	return out;
}

struct short_text human_bytes(u64 bytes)
{
	static const char *const units[] = { "B", "kB", "MB", "GB", "TB", "PB", "EB", NULL };

	return scaled((double)bytes, units);
}

u64 monotonic_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (u64)now.tv_sec * NSEC_PER_SEC + (u64)now.tv_nsec;
}
