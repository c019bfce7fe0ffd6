// SPDX-License-Identifier: GPL-2.0
#include <strings.h>

#include "core/statement.h"
#include "device/device.h"
#include "formats/import.h"
#include "util/cleanup.h"
#include "util/memory.h"
#include "util/units.h"
#include "verbs/verbs.h"

static struct device_options options = DEVICE_DEFAULTS;
static const char *source, *image_path;
static bool writable;

static const char *flag_speed(const struct flag *flag, const char *text)
{
	u64 *speed = flag->target;

	*speed = BM_SPEED_MAX;
	if (!strcasecmp(text, "max") || (parse_count(text, speed) && *speed && *speed <= U32_MAX))
		return NULL;
	return "a whole number above 0, or max";
}

static const struct flag flags[] = {
	{ "profile", 'p', "PROFILE", flag_string, &source, "a profile, capture or shipped name" },
	{ "image", 'i', "FILE|DEVICE", flag_string, &image_path, "the medium's data (a pattern)" },
	{ "writable", 0, NULL, flag_switch, &writable, "let writes reach the image" },
	{ "speed", 0, "N|max", flag_speed, &options.speed, "divide all waits by N, or do not wait" },
	{ "calibrate", 0, NULL, flag_switch, &options.calibrate,
	  "take this machine's cost of a read off each wait" },
	{ 0 }
};

/* A script that never gets the path cannot know that it has a device to remove. */
static int announce(const char *name)
{
	char *path = dm_path(name);
	int status = puts(path) < 0 || fflush(stdout) ? fail_errno("standard output") : 0;

	free(path);
	if (status || interrupted())
		device_remove(name);
	return status;
}

static int create(const char *name)
{
	struct bm_profile profile;
	int status;

	if (import_profile(source, &import_options, &profile))
		return -1;
	interrupts_defer();
	status = device_create(name, &profile, &options) ?: announce(name);
	interrupts_resume();
	bm_rules_clear(&profile.rules);
	return status;
}

static int run(int count, char **operands)
{
	struct image image;
	int status;

	(void)count;
	if (!source)
		return usage_error("--profile is missing; see 'badmedia list --profiles'");
	if (writable && !image_path)
		return usage_error("--writable needs an --image to write to");
	if (device_check_name(operands[0]))
		return EXIT_USAGE;
	if (!image_path)
		return create(operands[0]);

	if (image_open(&image, image_path, writable))
		return -1;
	options.image = &image;
	import_options.device_bytes = image.bytes;
	status = create(operands[0]);
	options.image = NULL;
	image_close(&image);
	return status;
}

const struct verb verb_create = {
	.name = "create",
	.usage = "NAME --profile PROFILE [OPTION]...",
	.summary = "Make a damaged device, and print its path",
	.details = "Without --image, each block holds lines of text with its own number. The image\n"
		   "is opened read-only unless you give --writable.\n",
	.flags = { flags, import_flags },
	.min_operands = 1,
	.max_operands = 1,
	.run = run,
};
