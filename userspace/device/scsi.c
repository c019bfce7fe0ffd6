// SPDX-License-Identifier: GPL-2.0
#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <linux/cdrom.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include "device/module.h"
#include "device/scsi.h"
#include "scsi/unit/unit.h"
#include "util/diag.h"
#include "util/memory.h"
#include "util/output.h"
#include "util/spawn.h"
#include "util/units.h"

#define SCSI_MODULE "badmedia-scsi"
#define DEVPATH "/devices/" SCSI_MODULE
#define CONTROL "/sys" DEVPATH
#define UDEV "/run/udev"

/*
 * Keeps blkid, udisks and their kind from reading the device. Without "nowatch", each
 * close after a writable open, which SG_IO clients make, would scan for partitions.
 */
#define UDEV_RULE \
	"DEVPATH==\"" DEVPATH "/%s/*\", SUBSYSTEM==\"block\", OPTIONS:=\"nowatch\", " \
	"ENV{UDEV_DISABLE_PERSISTENT_STORAGE_RULES_FLAG}=\"1\", " \
	"ENV{DM_UDEV_DISABLE_OTHER_RULES_FLAG}=\"1\", ENV{UDISKS_IGNORE}=\"1\"\n"

/* The module knows a drive by its dm device's number. */
static struct short_text number_of(const struct target *target)
{
	struct short_text number;

	snprintf(number.text, sizeof(number.text), "%u:%u", major(target->dev), minor(target->dev));
	return number;
}

/* The text of a drive's sysfs attribute, or NULL if there is no drive. The caller frees it. */
static char *attribute(const struct target *target, const char *name)
{
	char *path = xasprintf(CONTROL "/%s/%s", number_of(target).text, name), text[PATH_MAX + 1];
	int fd = open(path, O_RDONLY | O_CLOEXEC);
	ssize_t size = fd < 0 ? -1 : read(fd, text, sizeof(text));

	if (fd >= 0)
		close(fd);
	free(path);
	return size > 0 ? xasprintf("%.*s", (int)size - 1, text) : NULL;
}

/* The path in /dev of the drive's device of @class, or NULL. The caller frees it. */
static char *node(const struct target *target, const char *class)
{
	char *pattern = xasprintf(CONTROL "/%s/host*/target*/*:0/%s/*", number_of(target).text, class);
	char *path = NULL;
	glob_t found;

	if (!glob(pattern, 0, NULL, &found))
		path = xasprintf("/dev%s", strrchr(found.gl_pathv[0], '/'));
	globfree(&found);
	free(pattern);
	return path;
}

char *scsi_path(const struct target *target)
{
	return node(target, "block");
}

/* Returns 0 or an errno. */
static int control(const char *path, const char *request)
{
	int fd = open(path, O_WRONLY | O_CLOEXEC);
	int error = fd < 0 || write(fd, request, strlen(request)) < 0 ? errno : 0;

	if (fd >= 0)
		close(fd);
	return error;
}

static bool udev_runs(void)
{
	return !access(UDEV "/control", F_OK);
}

/* A udevd that does not answer does not probe either, so a failure does not matter. */
static void udevadm(const char *verb, const char *option)
{
	const char *argv[] = { "udevadm", verb, "--timeout=10", option, NULL };
	char *said = NULL;

	if (udev_runs())
		spawn_collect(argv, STDERR_FILENO, &said);
	free(said);
}

static char *rule_path(const struct target *target)
{
	return xasprintf(UDEV "/rules.d/00-" SCSI_MODULE "-%s.rules", number_of(target).text);
}

/* Also for a udevd that starts later. */
static int add_rule(const struct target *target)
{
	struct output out;
	char *path;
	int status;

	mkdir(UDEV, 0755);
	mkdir(UDEV "/rules.d", 0755);
	if (!udev_runs() && access(UDEV "/rules.d", W_OK))
		return 0;
	path = rule_path(target);
	status = output_open(&out, path);
	if (!status) {
		fprintf(out.file, UDEV_RULE, number_of(target).text);
		status = output_close(&out, 0);
	}
	free(path);
	udevadm("control", "--reload");
	return status;
}

int scsi_prepare(enum scsi_kind kind, const struct audio *audio, u64 blocks)
{
	const char *driver = kind == SCSI_DISK ? "sd_mod" : "sr_mod";
	u64 most = audio ? BM_CD_MAX_BLOCKS : BM_DVD_MAX_BLOCKS;

	if (kind == SCSI_CDROM && blocks > most)
		return fail("%s holds at most %llu blocks, not %llu", audio ? "an audio CD" : "a DVD",
			    most, blocks);
	if (module_load(TARGET_MODULE))
		return -1;
	if (!module_try(driver))
		return fail("cannot load the kernel's driver %s; try 'modprobe %s'", driver, driver);
	/* Most clients can do without /dev/sgN. */
	module_try("sg");
	return module_load(SCSI_MODULE);
}

int scsi_attach(const struct target *target, enum scsi_kind kind, const struct audio *audio)
{
	char request[128], *path;
	int error, status;

	if (audio)
		snprintf(request, sizeof(request), "%s audio %llu %llu /proc/self/fd/%d",
			 number_of(target).text, audio->offset, audio->bytes, audio->fd);
	else
		snprintf(request, sizeof(request), "%s %s", number_of(target).text,
			 kind == SCSI_DISK ? "disk" : "cdrom");
	if (add_rule(target))
		return -1;
	error = control(CONTROL "/attach", request);
	if (error)
		return fail_at(target->name, 0, "cannot make the SCSI device: %s", strerror(error));
	udevadm("settle", NULL);

	path = scsi_path(target);
	if (!path)
		return fail_at(target->name, 0, "no driver has taken the SCSI device; see dmesg");
	status = access(path, F_OK) ? fail_errno(path) : 0;
	free(path);
	return status;
}

/* Returns 0 or an errno. The module sees who holds the block device, but not /dev/sgN. */
static int unplug(const struct target *target)
{
	char *generic = node(target, "scsi_generic");
	int fd = generic ? open(generic, O_RDWR | O_EXCL | O_NONBLOCK | O_CLOEXEC) : -1;
	int error = generic && fd < 0 && errno == EBUSY ? EBUSY :
		    control(CONTROL "/detach", number_of(target).text);

	if (fd >= 0)
		close(fd);
	free(generic);
	return error;
}

int scsi_detach(const struct target *target)
{
	char *medium = attribute(target, "medium"), *rule;
	struct target now;
	int error = 0;

	/* The drive stays if the dm device has a user besides it, and so will have to stay too. */
	if (medium)
		error = !dm_probe(target->name, &now) && now.open_count > 1 ? EBUSY : unplug(target);
	free(medium);
	if (error == EBUSY)
		return -EBUSY;
	if (error)
		return fail_at(target->name, 0, "cannot remove the SCSI device: %s", strerror(error));
	rule = rule_path(target);
	unlink(rule);
	free(rule);
	return 0;
}

/* Takes over @text, and leaves the key alone if there is none. */
static void set_text(json_t *object, const char *key, char *text)
{
	if (text && *text)
		json_object_set_new(object, key, json_text(text));
	free(text);
}

void scsi_describe(const struct target *target, json_t *description)
{
	char *medium = attribute(target, "medium");

	if (!medium)
		return;
	set_text(description, "as", xstrdup(strcmp(medium, "disk") ? "cdrom" : "disk"));
	set_text(description, "medium", medium);
	set_text(description, "path", scsi_path(target));
	set_text(description, "generic_path", node(target, "scsi_generic"));
	set_text(description, "dm_path", dm_path(target->name));
	set_text(description, "image", attribute(target, "samples"));
}

int scsi_read_frame(int fd)
{
	union {
		struct cdrom_msf address;
		u8 frame[CD_FRAMESIZE_RAW];
	} io = { .address.cdmsf_sec0 = CD_MSF_OFFSET / CD_FRAMES };

	return ioctl(fd, CDROMREADRAW, &io);
}
