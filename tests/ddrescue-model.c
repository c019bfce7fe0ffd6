// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * For LD_PRELOAD: puts the drive model behind the reads of "ddrescue -d", drops its writes, and
 * prints the scores as rescue-model does. $PROFILE names a compiled profile. No data moves, so a
 * 500 GB medium takes seconds. ddrescue's clock is the model's, which its -a needs. It is stopped
 * at its last recoverable block, unless $TO_THE_END is set. This relies on ddrescue seeking before
 * each read, and using read() for nothing but its source.
 */
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "core/listing.h"
#include "scored-drive.h"

static struct bm_profile profile;
static struct bm_drive drive;
static struct scores scores;
static u64 position;

void *bm_alloc(size_t size)
{
	return calloc(1, size);
}

void bm_free(void *memory)
{
	free(memory);
}

static void finish(void)
{
	scores_print(&scores, &drive);
	fflush(stdout);
	_exit(EXIT_SUCCESS);
}

static void load(void)
{
	FILE *file = fopen(getenv("PROFILE") ?: "", "re");
	struct bm_text error;
	char line[BUFSIZ];

	if (!file)
		abort();
	bm_profile_init(&profile, 0, 0);
	while (fgets(line, sizeof(line), file)) {
		line[strcspn(line, "#\n")] = '\0';
		if (bm_profile_add_text(&profile, line, &error))
			abort();
	}
	fclose(file);
	if (!profile.block_size)
		abort();
	scores_init(&scores, &profile);
	atexit(finish);
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
off_t lseek(int fd, off_t offset, int whence)
{
	if (whence != SEEK_SET)
		return syscall(SYS_lseek, fd, offset, whence);
	position = offset;
	return offset;
}

time_t time(time_t *now)
{
	time_t seconds = (time_t)(1000000000 + drive.modelled_ns / NSEC_PER_SEC);

	if (now)
		*now = seconds;
	return seconds;
}

ssize_t write(int fd __always_unused, const void *data __always_unused, size_t size)
{
	return (ssize_t)size;
}

ssize_t read(int fd __always_unused, void *data __always_unused, size_t size)
{
	struct bm_read request;

	if (!profile.block_size)
		load();
	request = (struct bm_read){ .first = position / profile.block_size, .count = size / profile.block_size };
	if (bm_drive_read(&drive, &profile, &request))
		abort();
	if (bm_read_failed(&request)) {
		errno = EIO;
		return -1;
	}
	scores_add(&scores, &drive, request.count);
	if (scores.recovered == scores.recoverable && !getenv("TO_THE_END"))
		finish();
	return (ssize_t)size;
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */
