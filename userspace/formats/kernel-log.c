// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Linux's messages, from dmesg, journalctl or syslog, behind any prefix. The block layer
 * has reported a failed request in the same words since 2.6, with more added over time:
 *
 *   end_request: I/O error, dev sdb, sector 2048
 *   print_req_error: critical medium error, dev sdb, sector 2048 flags 80700
 *   I/O error, dev sdb, sector 2048 op 0x0:(READ) flags 0x0 phys_seg 1 prio class 2
 *
 * A "Buffer I/O error" is of no use: it counts from a partition, in blocks of a size that it
 * does not state. The driver's lines before an error (kernel-drivers.c) tell its cause and
 * its place (kernel-evidence.c), and in the oldest form whether it was a read. Failing that,
 * the lines after it tell of a lost write.
 */
#include <ctype.h>

#include "formats/kernel-drivers.h"
#include "util/match.h"
#include "util/memory.h"

#define MESSAGE_SIZE 512
/* A file system's line stands at most so far after the error that it explains. */
#define LINES_AFTER 3
#define LONGEST_KIND 40
/* A time stamp starts within so many bytes of its line's start. */
#define LONGEST_PREFIX 64
#define FLAG_READ_AHEAD 0x80000
#define SECTORS_PER_PAGE 8

struct kernel_log {
	struct input *in;
	struct driver_lines drivers;

	/* The last message. A mail program may have wrapped it, so that the next line has the rest. */
	char message[MESSAGE_SIZE];
	/* Where the blank before its word "error" is, if it is an error of the block layer. */
	struct optional error_offset;
	/* Some error has said what request it was, so this kernel always does. */
	bool names_requests;

	/* The last error, if it counts as a read unless the next lines tell otherwise. */
	struct failure doubtful;
	u64 doubtful_line;
};

static bool is_kernel_line(const char *text)
{
	char line[MESSAGE_SIZE];

	copy_line(line, sizeof(line), text);
	return !match(line, "#") &&
	       (strstr(line, " error, dev ") || strstr(line, "buffer i/o error on") ||
		drivers_know_line(line) ||
		strstr(line, " kernel: ") || match(line, "linux version %u.", NULL) ||
		match(line, "[ %u.%u]", NULL, NULL) || match(line, "<%u>[ %u.", NULL, NULL) ||
		match(line, "[%n %n %u %u:%u:%u %u]", NULL, NULL, NULL, NULL, NULL, NULL, NULL) ||
		/* A system log may go on for long before the kernel has anything to say. */
		match(line, "%n %u %u:%u:%u %n %n[%u]:", NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL) ||
		(match(line, "%u-%u-%ut%u:%u:", NULL, NULL, NULL, NULL, NULL) && strstr(line, "]: ")));
}

static bool detect(const char *head)
{
	return any_line(head, is_kernel_line);
}

/* "[  812.400000]", or else a time of day such as "10:05:00". */
static bool find_time(const char *line, u64 *seconds)
{
	const char *end = line + strnlen(line, LONGEST_PREFIX);
	u64 hour, minute;

	for (const char *c = line; (c = memchr(c, '[', end - c)); c++)
		if (match(c, "[ %u.%u ]", seconds, NULL))
			return true;
	for (const char *c = line; c < end; c++) {
		const char *rest;

		if (!isdigit((u8)*c) || (c > line && c[-1] != ' ' && c[-1] != 't'))
			continue;
		rest = match(c, "%u:%u:%u", &hour, &minute, seconds);
		if (rest && rest - c == sizeof("10:05:00") - 1 && *rest != ':') {
			*seconds += (hour * 60 + minute) * 60;
			return true;
		}
	}
	return false;
}

static int settle_doubt(struct kernel_log *log)
{
	struct failure failure = log->doubtful;

	log->doubtful.disk = NULL;
	return failure.disk ? disk_add_failure(&failure) : 0;
}

/* @rest follows the sector. The operation is the low byte of the flags, where only they are given. */
static void take_request(struct kernel_log *log, struct failure *failure, const char *rest)
{
	u64 operation, flags, segments;

	if (!match(rest, "op 0x%x", &operation) && !match(rest, "flags %x", &operation))
		return;
	log->names_requests = true;
	/* Some flushes are logged as reads, but of no data. */
	failure->request = operation & 0xff || (!failure->sector && strstr(rest, "phys_seg 0 ")) ?
			   REQUEST_OTHER : REQUEST_READ;
	/* Before Linux 5.18 nothing else shows how long a request to an NVMe drive was at least. */
	if (match(failure->disk->name.text, "nvme") &&
	    match(rest, "op 0x0:(read) flags 0x%x phys_seg %u", &flags, &segments) &&
	    flags & FLAG_READ_AHEAD && segments > 1 && segments <= LONGEST_REQUEST / SECTORS_PER_PAGE)
		failure->sectors = segments * SECTORS_PER_PAGE;
}

static int take_error(struct kernel_log *log)
{
	struct evidence *evidence = &log->drivers.evidence;
	const char *error = log->message + log->error_offset.value, *rest;
	struct failure failed = { .cause = cause_of_words(BY_BLOCK_LAYER, log->message) };
	u64 line = evidence->now.line;
	struct short_text name;

	rest = match(error, "error, dev %n, sector %u", &name, &failed.sector);
	if (!rest) {
		/* Linux 2.4. */
		rest = match(error, "error, dev %x:%x (%n), sector %u", NULL, NULL, &name, &failed.sector);
		failed.relative = true;
	}
	if (line == log->in->line &&
	    (!rest || (log->names_requests && !strstr(rest, "0x") && !strstr(rest, "flags"))) &&
	    input_cut_off(log->in))
		return 0;
	/* A pager marks a line that it cut with '>'. */
	if (!rest || *rest == '>' || isalnum((u8)*rest) || failed.sector >= BM_MAX_BLOCKS)
		return fail_at(log->in->name, line,
			       "expected 'error, dev NAME, sector NUMBER', with a whole number below 2^48");
	failed.disk = disk_named(&evidence->disks, log->in, name.text);
	if (!failed.disk || settle_doubt(log))
		return -1;

	take_request(log, &failed, rest);
	if (evidence_judge(evidence, &failed))
		return -1;
	log->doubtful = failed;
	log->doubtful_line = line;
	return failed.request ? settle_doubt(log) : 0;
}

static bool tells_of_lost_write(const char *line, const struct logged_disk *disk)
{
	return strstr(line, disk->name.text) &&
	       (strstr(line, "page write") || strstr(line, " writing to inode"));
}

static int take_other(struct kernel_log *log, char *message)
{
	if (log->doubtful.disk && tells_of_lost_write(message, log->doubtful.disk))
		log->doubtful.request = REQUEST_OTHER;
	/* A disk's size may show that its name has passed to another. */
	if ((log->drivers.evidence.now.line >= log->doubtful_line + LINES_AFTER ||
	     strstr(message, "-byte ")) && settle_doubt(log))
		return -1;
	return drivers_take_line(&log->drivers, message);
}

static int end_message(struct kernel_log *log)
{
	int status = 0;

	if (*log->message)
		status = log->error_offset.given ? take_error(log) : take_other(log, log->message);
	*log->message = '\0';
	return status;
}

static bool continues_error(const char *error, const char *line)
{
	const char *rest = match(error, "error, dev %n, sector %u", NULL, NULL);

	if (!rest)
		return match(line, "dev %n,", NULL) || match(line, "%n, sector", NULL) ||
		       match(line, "sector") || (match(line, "%u", NULL) && strstr(error, "sector"));
	if (match_all(rest, "flags"))
		return match_all(line, "%x", NULL);
	return !strstr(rest, "0x") && (match(line, "op") || match(line, "0x") || match(line, "flags"));
}

/* Where the block layer's "error," is in the line, even if the line is wrapped next to it. */
static const char *find_error(const char *line)
{
	for (const char *error = line; (error = strstr(error, "error,")); error++) {
		const char *rest = match(error, "error, dev");

		if (error != line && error[-1] != ' ')
			continue;
		if (rest ? !*rest || *rest == ' ' :
			   match_all(error, "error,") && (strstr(line, "request: ") ||
							  strstr(line, "req_error: ") ||
							  strstr(line, "] i/o error,") ||
							  strstr(line, "critical medium error,")))
			return error;
	}
	return NULL;
}

/* A driver's message starts with a time stamp, or in a log without those with a name and a colon. */
static bool continues_message(const struct kernel_log *log, const char *line)
{
	u64 seconds;

	if (log->error_offset.given)
		return continues_error(log->message + log->error_offset.value, line);
	return *line && !find_time(line, &seconds) &&
	       (!strstr(line, ": ") || find_time(log->message, &seconds)) && !find_error(line) &&
	       strlen(log->message) + strlen(line) + 1 < sizeof(log->message);
}

static int read_line(struct kernel_log *log, char *line)
{
	struct moment *now = &log->drivers.evidence.now;
	size_t held = strlen(log->message);
	const char *error;
	u64 seconds;

	lower_case(line);
	if (held && continues_message(log, line)) {
		snprintf(log->message + held, sizeof(log->message) - held, " %s", line);
		now->line += !log->error_offset.given;
		return 0;
	}
	if (end_message(log))
		return -1;
	now->line = log->in->line;
	if (find_time(line, &seconds))
		now->seconds = (struct optional){ true, seconds };

	error = find_error(line);
	if (error && strstr(error + 1, " error, dev "))
		return input_fail(log->in, "several messages on one line; their line breaks have been lost");
	if (!error && strlen(line) + 1 >= sizeof(log->message))
		return take_other(log, line);
	log->error_offset = (struct optional){ error, error ? min((size_t)(error - line), LONGEST_KIND) : 0 };
	snprintf(log->message, sizeof(log->message), " %s", error ? error - log->error_offset.value : line);
	return 0;
}

static int read_kernel_log(struct import *import)
{
	struct kernel_log *log = xcalloc(1, sizeof(*log));
	struct evidence *evidence = &log->drivers.evidence;
	int status = 0;

	log->in = import->in;
	evidence->in = import->in;
	import->in->transcript = true;
	for (char *line; !status && (line = input_line(import->in));)
		status = read_line(log, trim(line));
	if (!status && !import->in->failed)
		status = end_message(log) ?: settle_doubt(log) ?: evidence_finish(evidence) ?:
			 disks_to_profile(&evidence->disks, option_text(import->options, "disk"), import);
	disks_free(&evidence->disks);
	free(log);
	return status;
}

static const struct format_flag flags[] = {
	{ "disk", "NAME", .help = "which disk of a kernel log, such as sdb" },
	{ 0 }
};

static const struct format format_kernel = {
	.name = "kernel",
	.priority = 110,
	.flags = flags,
	.detect_head = detect,
	.skims = true,
	.read = read_kernel_log,
	.untimed = true,
};
REGISTER_FORMAT(format_kernel)
