// SPDX-License-Identifier: GPL-2.0
#include "device/transfer.h"
#include "util/memory.h"
#include "util/output.h"
#include "verbs/verbs.h"

static bool as_json;

static const struct flag flags[] = {
	{ "json", 0, NULL, flag_switch, &as_json, "print JSON, with the device's path and size" },
	{ 0 }
};

static int run(int count, char **operands)
{
	struct target target;
	json_t *object;
	char *words;

	(void)count;
	if (dm_find(operands[0], &target))
		return -1;
	if (as_json) {
		object = target_describe(&target);
		return object ? output_json(object) : -1;
	}
	words = dm_status(&target);
	if (!words)
		return -1;
	puts(words);
	free(words);
	return 0;
}

const struct verb verb_status = {
	.name = "status",
	.usage = "[--json] NAME",
	.summary = "Print a device's counters",
	.flags = { flags },
	.min_operands = 1,
	.max_operands = 1,
	.run = run,
};
