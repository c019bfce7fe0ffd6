// SPDX-License-Identifier: GPL-2.0
/*
 * Usage: timed-read [-r] DEVICE BLOCK[+COUNT]...
 *
 * Reads with pread and O_DIRECT, and prints each read's result ("ok" or an errno's
 * name) and nanoseconds. With -r it prints only the results, on one line. A failed
 * read that has changed the buffer is reported as "leaked".
 */
#include <errno.h>
#include <fcntl.h>
#include <linux/fs.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#define MAX_READS 4096

static unsigned char buffer[1 << 20] __attribute__((aligned(4096)));
static const char *results[MAX_READS];
static long long times[MAX_READS];

static long long now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000000000LL + now.tv_nsec;
}

static const char *read_blocks(int fd, int block_size, const char *request, long long *ns)
{
	char *plus;
	off_t offset = strtoll(request, &plus, 10) * block_size;
	size_t size = (*plus ? strtoul(plus, NULL, 10) : 1) * block_size;
	ssize_t got;

	if (size > sizeof(buffer))
		return "too-large";
	memset(buffer, 0xa5, size);
	*ns = -now_ns();
	got = pread(fd, buffer, size, offset);
	*ns += now_ns();
	if (got >= 0)
		return (size_t)got == size ? "ok" : "short";
	return buffer[0] == 0xa5 && !memcmp(buffer, buffer + 1, size - 1) ? strerrorname_np(errno) :
									    "leaked";
}

int main(int argc, char **argv)
{
	bool brief = argc > 1 && !strcmp(argv[1], "-r");
	int fd, block_size, count = argc - brief - 2;
	long long unused;

	if (count < 1 || count > MAX_READS)
		return 2;
	fd = open(argv[1 + brief], O_RDONLY | O_DIRECT);
	if (fd < 0 || ioctl(fd, BLKSSZGET, &block_size)) {
		perror(argv[1 + brief]);
		return 1;
	}
	/* Reads nothing, but takes the page faults that would count against the first read. */
	read_blocks(fd, block_size, "0+0", &unused);

	for (int i = 0; i < count; i++)
		results[i] = read_blocks(fd, block_size, argv[2 + brief + i], &times[i]);
	for (int i = 0; i < count; i++) {
		if (brief)
			printf("%s%c", results[i], i + 1 < count ? ' ' : '\n');
		else
			printf("%s %lld\n", results[i], times[i]);
	}
	return 0;
}
