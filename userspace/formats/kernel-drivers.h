/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The words in which Linux's disk drivers report a disk, a failed command or a lost drive. */
#ifndef BADMEDIA_KERNEL_DRIVERS_H
#define BADMEDIA_KERNEL_DRIVERS_H

#include "formats/ata-command.h"
#include "formats/kernel-evidence.h"

/* All zero but evidence.in is the start of a log. */
struct driver_lines {
	struct evidence evidence;

	/* Some kernels, and mail programs, continue a message on a line that names no disk. */
	struct logged_disk *disk;
	u64 disk_line, tag;
	bool command_follows;

	/* libata's last port and command. */
	struct short_text port;
	struct ata_command command;
	struct moment command_moment;
	bool awaits_result;
};

/* Takes any line but an error of the block layer, in lower case. */
int drivers_take_line(struct driver_lines *lines, char *line);

/* Whether the line, in lower case, is a driver's report that can stand alone. */
bool drivers_know_line(const char *line);

#endif
