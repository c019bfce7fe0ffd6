// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Usage: cut-files SEED NAME TYPE OPTIONS
 *
 * Mounts the badmedia device NAME on the folder m, and works there until its power is cut,
 * at a moment drawn from SEED. It then mounts again and checks that all that was synced is
 * there. Prints how many steps had been synced.
 *
 * Each step installs a new file by rename, appends to a log, and overwrites part of a
 * table, all synced. Between those, it makes and deletes files that it never syncs.
 */
#include <ftw.h>
#include <pthread.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/mount.h>
#include <sys/stat.h>

#include "dm-control.h"

#define MOST_STEPS 40
#define LARGEST 40000
/* Not a whole block, so that steps share blocks. */
#define ENTRY 3000

static const char *name, *type, *options;
static unsigned int seed;
static atomic_bool is_cut;
static unsigned char data[LARGEST];

/* Fills data, and returns the size of the step's file. */
static size_t make_data(unsigned int step)
{
	unsigned int state = seed * MOST_STEPS + step;

	for (size_t i = 0; i < sizeof(data); i++)
		data[i] = rand_r(&state) >> 8;
	return 1 + rand_r(&state) % LARGEST;
}

static const char *path_of(const char *kind, unsigned int number)
{
	static char path[64];

	snprintf(path, sizeof(path), "m/work/%s%u", kind, number);
	return path;
}

/* @settle is fsync, fdatasync, or a lesser way of pushing the data out. */
static bool put(const char *path, int flags, off_t offset, size_t size, int (*settle)(int fd))
{
	int fd = open(path, O_WRONLY | O_CREAT | flags, 0600);
	bool done = fd >= 0 && pwrite(fd, data, size, offset) == (ssize_t)size && !settle(fd);

	close(fd);
	return done;
}

static int start_writing(int fd)
{
	return sync_file_range(fd, 0, 0, SYNC_FILE_RANGE_WRITE);
}

static bool sync_folder(const char *path)
{
	int fd = open(path, O_RDONLY | O_DIRECTORY);
	bool done = fd >= 0 && !fsync(fd);

	close(fd);
	return done;
}

static bool do_step(unsigned int step)
{
	size_t size = make_data(step);

	unlink(path_of("noise", data[0] % 8));
	return put(path_of("noise", data[1] % 8), O_TRUNC, 0, size, start_writing) &&
	       put("m/work/new", O_EXCL, 0, size, fsync) && !rename("m/work/new", path_of("file", step)) &&
	       put("m/work/log", O_APPEND, 0, ENTRY, fdatasync) && sync_folder("m/work") &&
	       put("m/work/table", 0, (off_t)(MOST_STEPS - step) * ENTRY, ENTRY, fdatasync);
}

static void expect(const char *path, off_t offset, size_t size, unsigned int step)
{
	static unsigned char found[LARGEST];
	int fd = open(path, O_RDONLY);

	if (fd < 0 || pread(fd, found, size, offset) != (ssize_t)size || memcmp(found, data, size))
		errx(1, "%s has lost the synced data of step %u", path, step);
	close(fd);
}

static void check_step(unsigned int step)
{
	expect(path_of("file", step), 0, make_data(step), step);
	expect("m/work/log", (off_t)step * ENTRY, ENTRY, step);
	expect("m/work/table", (off_t)(MOST_STEPS - step) * ENTRY, ENTRY, step);
}

static void *cut_later(void *unused)
{
	unsigned int state = seed * 2654435761U;

	usleep(rand_r(&state) % 100000);
	is_cut = true;
	say(name, "power_cut");
	return unused;
}

static void mount_device(void)
{
	char device[256];

	snprintf(device, sizeof(device), "/dev/mapper/%s", name);
	if (mount(device, "m", type, 0, options))
		err(1, "mount");
}

static void unmount(void)
{
	if (umount("m"))
		err(1, "umount");
}

static unsigned int work_until_cut(void)
{
	unsigned int steps = 1;
	pthread_t cutter;

	mount_device();
	/* However slow the kernel is, there is one step to lose. */
	if (mkdir("m/work", 0700) || !sync_folder("m") || !do_step(0) ||
	    pthread_create(&cutter, NULL, cut_later, NULL))
		err(1, "cannot start");
	while (steps < MOST_STEPS && do_step(steps))
		steps++;
	if (steps < MOST_STEPS && !is_cut)
		err(1, "step %u failed before the cut", steps);
	pthread_join(cutter, NULL);
	unmount();
	say(name, "power_cycle");
	return steps;
}

static int delete(const char *path, const struct stat *status, int kind, struct FTW *place)
{
	(void)status, (void)kind, (void)place;
	return remove(path);
}

int main(int argc, char **argv)
{
	unsigned int steps;

	if (argc != 5)
		return 2;
	seed = strtoul(argv[1], NULL, 10);
	name = argv[2];
	type = argv[3];
	options = argv[4];
	steps = work_until_cut();
	printf("%u\n", steps);

	mount_device();
	for (unsigned int step = 0; step < steps; step++)
		check_step(step);
	if (nftw("m/work", delete, 4, FTW_DEPTH))
		err(1, "cannot clear up");
	unmount();
	return 0;
}
