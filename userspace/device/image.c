// SPDX-License-Identifier: GPL-2.0
#include <fcntl.h>
#include <linux/fs.h>
#include <linux/loop.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "device/image.h"
#include "device/module.h"
#include "util/diag.h"
#include "util/memory.h"

#define SECTOR_SIZE 512
/* Another program may take a free loop device first. */
#define LOOP_TRIES 64

static int measure(struct image *image)
{
	struct stat st;

	if (fstat(image->fd, &st))
		return fail_errno(image->path);
	if (S_ISBLK(st.st_mode)) {
		image->dev = st.st_rdev;
		if (ioctl(image->fd, BLKGETSIZE64, &image->bytes) ||
		    ioctl(image->fd, BLKSSZGET, &image->sector_size))
			return fail_errno(image->path);
	} else if (S_ISREG(st.st_mode)) {
		image->bytes = st.st_size - st.st_size % SECTOR_SIZE;
		if (image->bytes && image->bytes != (u64)st.st_size)
			warning_at(image->path, 0, "its last %d bytes do not fill a sector, and are left out",
				   (int)(st.st_size % SECTOR_SIZE));
	} else {
		return fail_at(image->path, 0, "an image must be a file or a block device");
	}
	return image->bytes ? 0 : fail_at(image->path, 0, "the image holds not even one sector");
}

int image_open(struct image *image, const char *path, bool writable)
{
	*image = (struct image){ .path = path, .writable = writable, .sector_size = SECTOR_SIZE };
	/* Without O_NONBLOCK, a FIFO given by mistake would hang us. */
	image->fd = open(path, (writable ? O_RDWR : O_RDONLY) | O_CLOEXEC | O_NONBLOCK);
	if (image->fd < 0)
		return fail_errno(path);
	if (!measure(image) && !fcntl(image->fd, F_SETFL, 0))
		return 0;
	image_close(image);
	return -1;
}

void image_close(struct image *image)
{
	close(image->fd);
	image->fd = -1;
}

/* Returns the loop device's descriptor, or -1 and errno. */
static int try_loop(int control, const struct image *image)
{
	struct loop_config config = {
		.fd = image->fd,
		.info.lo_flags = LO_FLAGS_AUTOCLEAR | (image->writable ? 0 : LO_FLAGS_READ_ONLY),
	};
	int number = ioctl(control, LOOP_CTL_GET_FREE), fd, error;
	char path[32];

	if (number < 0)
		return -1;
	snprintf((char *)config.info.lo_file_name, LO_NAME_SIZE, "%s", image->path);
	snprintf(path, sizeof(path), "/dev/loop%d", number);
	fd = open(path, (image->writable ? O_RDWR : O_RDONLY) | O_CLOEXEC);
	if (fd < 0 || !ioctl(fd, LOOP_CONFIGURE, &config))
		return fd;
	error = errno;
	close(fd);
	errno = error;
	return -1;
}

static int attach_loop(const struct image *image)
{
	static const char path[] = "/dev/loop-control";
	int control, fd, tries = 0;

	if (access(path, F_OK) && module_load("loop"))
		return -1;
	control = open(path, O_RDWR | O_CLOEXEC);
	if (control < 0)
		return fail_errno(path);
	do {
		fd = try_loop(control, image);
	} while (fd < 0 && errno == EBUSY && ++tries < LOOP_TRIES);
	if (fd < 0)
		fail_at(image->path, 0, "cannot attach a loop device: %s", strerror(errno));
	close(control);
	return fd;
}

int image_attach(const struct image *image, dev_t *dev)
{
	int fd = image->dev ? fcntl(image->fd, F_DUPFD_CLOEXEC, 0) : attach_loop(image);
	struct stat st;

	if (fd < 0)
		return image->dev ? fail_errno(image->path) : -1;
	if (fstat(fd, &st)) {
		fail_errno(image->path);
		close(fd);
		return -1;
	}
	*dev = st.st_rdev;
	return fd;
}

char *image_behind(dev_t dev)
{
	char *folder = xasprintf("/sys/dev/block/%u:%u", major(dev), minor(dev));
	char *name = xasprintf("%s/loop/backing_file", folder), *path = NULL, *real;
	FILE *file = fopen(name, "re");
	size_t room = 0;

	if (file && getline(&path, &room, file) > 0) {
		*strchrnul(path, '\n') = '\0';
	} else {
		free(path);
		real = realpath(folder, NULL);
		path = xasprintf("/dev%s", strrchr(real ?: folder, '/'));
		free(real);
	}
	if (file)
		fclose(file);
	free(name);
	free(folder);
	return path;
}
