// SPDX-License-Identifier: GPL-2.0
#include <ftw.h>

#include "lab/scratch.h"
#include "util/diag.h"
#include "util/memory.h"

#define OPEN_FOLDERS 16

const char *scratch_parent(const char *usual)
{
	const char *chosen = getenv("TMPDIR");

	return chosen && *chosen ? chosen : usual;
}

char *scratch_create(const char *usual)
{
	char *template = xasprintf("%s/badmedia-bench.XXXXXX", scratch_parent(usual));
	char *path = mkdtemp(template) ? realpath(template, NULL) : NULL;

	if (!path)
		fail_errno(template);
	free(template);
	return path;
}

static int remove_entry(const char *path, const struct stat *st, int type, struct FTW *place)
{
	(void)st;
	(void)type;
	(void)place;
	if (remove(path))
		warning_at(path, 0, "cannot remove it: %s", strerror(errno));
	return 0;
}

void scratch_remove(char *path)
{
	if (path)
		nftw(path, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
	free(path);
}
