// SPDX-License-Identifier: GPL-2.0-or-later
#include <ctype.h>

#include "formats/kernel-drivers.h"
#include "util/match.h"

#define SHORTEST_CDB 6
#define LONGEST_CDB 32
#define NVME_READ 2
#define LIBATA_AT_FAULT 0x400
#define MMC_CARD_ECC_FAILED (1 << 21)
#define TASKFILE "%x/%x:%x:%x:%x:%x/%x:%x:%x:%x:%x/%x"
#define TASKFILE_LENGTH 35

enum scsi_line { SCSI_RESULT = 1, SCSI_SENSE_KEY, SCSI_SENSE_DETAIL, SCSI_COMMAND };

/* What follows the first @word in @text, or "". */
static const char *after(const char *text, const char *word)
{
	const char *found = strstr(text, word);

	return found ? found + strlen(word) : "";
}

/* Finds a word such as "sdb:" that is @start and more of a name, and gives what follows @end. */
static const char *find_name(const char *line, const char *start, const char *end,
			     struct short_text *name)
{
	for (const char *word = line; (word = strstr(word, start)); word++) {
		const char *rest = word == line || !isalnum((u8)word[-1]) ? match(word, "%n", name) : NULL;

		if (rest && strlen(name->text) > strlen(start) && !strncmp(rest, end, strlen(end)))
			return rest + strlen(end);
	}
	return NULL;
}

static struct report *add_named(struct evidence *evidence, enum driver driver, const char *name)
{
	struct logged_disk *disk = disk_named(&evidence->disks, evidence->in, name);

	return disk ? evidence_add(evidence, driver, disk) : NULL;
}

static void upset(struct evidence *evidence, enum cause cause, const char *prefix)
{
	evidence->upset = (struct upset){ .cause = cause, .when = evidence->now };
	snprintf(evidence->upset.prefix.text, sizeof(evidence->upset.prefix.text), "%s", prefix);
}

/* For a code that kernels print by name or as a number. */
static enum cause cause_of(enum witness by, const char *text)
{
	u64 code;

	return match(text + strspn(text, " :="), "0x%x", &code) ? cause_of_code(by, code) :
								  cause_of_words(by, text);
}

/* Of "sd 2:0:0:0:", as one number above 0; or 0. */
static u64 scsi_address(const char *line)
{
	static const char *const drivers[] = { "sd ", "sr ", "scsi " };
	u64 host, channel, target, lun;

	for (size_t i = 0; i < ARRAY_SIZE(drivers); i++)
		if (match(after(line, drivers[i]), "%u:%u:%u:%u:", &host, &channel, &target, &lun))
			return (host << 48 ^ channel << 32 ^ target << 16 ^ lun) | 1ULL << 63;
	return 0;
}

/* The report that this line goes on with, or else a new one. */
static struct report *scsi_report(struct driver_lines *lines, enum scsi_line kind)
{
	struct evidence *evidence = &lines->evidence;
	bool named = lines->disk && evidence->now.line <= lines->disk_line + 1;
	struct report *report;

	for (u64 age = 0; (report = evidence_report(evidence, age)); age++)
		if (report->driver == DRIVER_SCSI &&
		    (!named || !report->disk || (report->disk == lines->disk && report->tag == lines->tag)))
			break;
	if (!report || report->used || !evidence_is_fresh(evidence, &report->when) ||
	    (kind != SCSI_SENSE_DETAIL && kind <= report->last_line))
		report = evidence_add(evidence, DRIVER_SCSI, NULL);
	if (!report)
		return NULL;
	if (named) {
		report->disk = lines->disk;
		report->tag = lines->tag;
	}
	if (kind != SCSI_SENSE_DETAIL)
		report->last_line = kind;
	report->when = evidence->now;
	return report;
}

static int take_scsi_refusal(struct driver_lines *lines, const char *line)
{
	enum cause cause = cause_of_words(BY_SCSI_DRIVER, line);
	struct report *report;

	if (!cause || lines->disk_line != lines->evidence.now.line)
		return 0;
	report = scsi_report(lines, SCSI_RESULT);
	if (report)
		report->cause = cause;
	return report ? 0 : -1;
}

/* "hostbyte=DID_OK driverbyte=DRIVER_SENSE", or up to Linux 2.6.21 "return code = 0x8000002". */
static int take_scsi_result(struct driver_lines *lines, const char *line)
{
	const char *host = after(line, "hostbyte="), *code = after(line, "return code =");
	struct report *report;
	u64 result = 0;

	if (!*host && !match(code, "0x%x", &result))
		return 0;
	report = scsi_report(lines, SCSI_RESULT);
	if (!report)
		return -1;
	report->cause = *host ? cause_of(BY_HOST_BYTE, host) ?:
				cause_of(BY_DRIVER_BYTE, after(line, "driverbyte=")) :
				cause_of_code(BY_HOST_BYTE, result >> 16 & 0xff) ?:
				cause_of_code(BY_DRIVER_BYTE, result >> 24 & 0xf);
	if (report->disk)
		report->disk->gone = report->cause == CAUSE_UNAVAILABLE;
	return 0;
}

static int take_sense(struct driver_lines *lines, const char *line)
{
	const char *key = after(line, "sense key"), *info = after(line, "info fld=");
	const char *code = strstr(line, "add. sense") ?: strstr(line, "additional sense") ?:
			   after(line, "asc=");
	struct report *report;

	if (!*key && !*info && !*code)
		return 0;
	report = scsi_report(lines, *key ? SCSI_SENSE_KEY : SCSI_SENSE_DETAIL);
	if (!report)
		return -1;
	if (*key)
		report->cause = cause_of(BY_SENSE_KEY, key) ?: report->cause;
	if (*code && (report->cause == CAUSE_CONTROLLER || report->cause == CAUSE_ABORTED ||
		      !report->last_line))
		report->cause = cause_of(BY_SENSE_CODE, code) ?: report->cause;
	if (*info)
		report->exact.given = match(info, "0x%x", &report->exact.value);
	return 0;
}

/* The longest run of bytes in @text: a day of the month looks like one too. */
static size_t find_cdb(char *text, u8 *cdb)
{
	size_t longest = 0, count = 0;
	u8 run[LONGEST_CDB];
	u64 byte;

	for (char *word; count < LONGEST_CDB && (word = next_word(&text));) {
		if (strlen(word) != 2 || !match_all(word, "%x", &byte)) {
			count = 0;
			continue;
		}
		run[count++] = byte;
		if (count >= longest) {
			longest = count;
			memcpy(cdb, run, count);
		}
	}
	return longest;
}

static u64 big_endian(const u8 *bytes, size_t count)
{
	u64 value = 0;

	while (count--)
		value = value << 8 | *bytes++;
	return value;
}

static int take_scsi_command(struct driver_lines *lines, char *line)
{
	/* By the top bits of the opcode: the length, and the sizes of the address and of the count. */
	static const struct {
		u8 length, address_size, count_offset, count_size;
	} layouts[8] = { [1] = { 10, 4, 7, 2 }, [4] = { 16, 8, 10, 4 }, [5] = { 12, 4, 6, 4 } };
	char *start = strstr(line, "cdb:");
	u8 cdb[LONGEST_CDB] = { 0 };
	size_t count = start || lines->command_follows ? find_cdb(start ?: line, cdb) : 0;
	typeof(*layouts) *layout = &layouts[cdb[0] >> 5];
	struct report *report;

	lines->command_follows = start && !count;
	/* Linux 2.6 at first printed a name in the place of the opcode. */
	if (count < (start ? 1 : SHORTEST_CDB) || !cdb[0])
		return 0;
	report = scsi_report(lines, SCSI_COMMAND);
	if (!report)
		return -1;
	/* READ and WRITE end in 8 and a. */
	report->request = (cdb[0] & 0x1f) == 0x08 ? REQUEST_READ : REQUEST_OTHER;
	if ((cdb[0] & 0x1d) == 0x08 && count >= layout->length) {
		report->first = big_endian(cdb + 2, layout->address_size);
		report->count = min(big_endian(cdb + layout->count_offset, layout->count_size),
				    LONGEST_REQUEST);
	}
	return 0;
}

/* "sd 2:0:0:0: [sdb] ...", or in Linux 2.6 "SCSI device sdb: ..." and "sdb: Current: ...". */
static int take_disk(struct driver_lines *lines, const char *line)
{
	const char *tag = strstr(line, " [sd") ?: strstr(line, " [sr") ?: strstr(line, " [vd");
	struct evidence *evidence = &lines->evidence;
	struct short_text name;
	const char *rest = tag ? match(tag, "[%n]", &name) :
			   match(after(line, "scsi device"), "%n:", &name) ?:
			   find_name(line, "sd", ": current", &name) ?:
			   find_name(line, "sr", ": current", &name);
	u64 blocks, size;

	if (!rest)
		return 0;
	if (match(rest, "%u %u-byte", &blocks, &size) && !strstr(rest, "physical"))
		lines->disk = disk_with_size(&evidence->disks, evidence->in, name.text, blocks, size);
	else
		lines->disk = disk_named(&evidence->disks, evidence->in, name.text);
	if (!lines->disk)
		return -1;
	if (match(rest, "%u-byte physical blocks", &size))
		lines->disk->physical_size = size;
	lines->disk->address = scsi_address(line) ?: lines->disk->address;
	lines->disk_line = evidence->now.line;
	if (!match(rest, "tag#%u", &lines->tag))
		lines->tag = 0;
	return 0;
}

/* Finds libata's "60/08:00:78:5c:70/00:00:74:00:00/40", and gives where it starts. */
static const char *find_taskfile(const char *line, struct ata_registers *registers)
{
	u64 b[12];

	for (const char *slash = line; (slash = strchr(slash, '/')); slash++) {
		if (slash - line < 2 || match(slash - 2, TASKFILE, b, b + 1, b + 2, b + 3, b + 4, b + 5,
					      b + 6, b + 7, b + 8, b + 9, b + 10, b + 11) !=
					slash - 2 + strnlen(slash - 2, TASKFILE_LENGTH))
			continue;
		if (strnlen(slash - 2, TASKFILE_LENGTH) < TASKFILE_LENGTH)
			break;
		*registers = (struct ata_registers){
			.command = b[0], .features = b[6] << 8 | b[1], .count = b[7] << 8 | b[2],
			.lba = b[10] << 40 | b[9] << 32 | b[8] << 24 | b[5] << 16 | b[4] << 8 | b[3],
			.device = b[11],
		};
		return slash - 2;
	}
	return NULL;
}

/* Some drives give only the low bits of the address, and some only the high ones, or none. */
static struct optional ata_address(const struct ata_command *command, const struct ata_registers *result)
{
	u64 lba = result->lba > ATA_LOW_BITS ? result->lba : ata_short_address(result);

	if (!command->count)
		return (struct optional){ lba & ATA_LOW_BITS && ~lba & ATA_LOW_BITS, lba };
	return (struct optional){ ata_command_covers(command, result->lba, ATA_LOW_BITS),
				  command->first + ((result->lba - command->first) & ATA_LOW_BITS) };
}

/* @mask is libata's own verdict. After a time-out the registers are those of some earlier command. */
static enum cause ata_cause(const struct ata_command *command, const struct ata_registers *result,
			    bool placed, u64 mask)
{
	bool valid = (result->command & (ATA_STATUS_BUSY | ATA_STATUS_ERROR)) == ATA_STATUS_ERROR;
	enum cause by_drive = valid ? cause_of_code(BY_ATA_ERROR, result->features & 0xff) : CAUSE_UNKNOWN;
	enum cause cause = cause_of_code(BY_LIBATA_MASK, mask) ?: by_drive;

	if (by_drive == CAUSE_MEDIUM && placed && cause != CAUSE_TIMEOUT)
		return CAUSE_MEDIUM;
	/* An error aborts all queued commands, and each may show its registers. */
	if (cause == CAUSE_MEDIUM && command->queued && !(mask & LIBATA_AT_FAULT))
		return result->lba ? CAUSE_ABORTED : CAUSE_UNKNOWN;
	return cause;
}

/* @rest is like "Emask 0x409 (media error)". */
static int take_ata_result(struct driver_lines *lines, const struct ata_registers *result,
			   const char *rest)
{
	bool paired = lines->awaits_result && evidence_is_fresh(&lines->evidence, &lines->command_moment);
	const struct ata_command *command = &lines->command;
	struct report *report;
	u64 mask = 0;

	lines->awaits_result = false;
	match(rest, "emask 0x%x", &mask);
	if (paired && !command->count) {
		/* A CD drive's command is in a packet, and so not in the registers. */
		if (cause_of_code(BY_LIBATA_MASK, mask) == CAUSE_CABLE)
			upset(&lines->evidence, CAUSE_CABLE, "sr");
		return 0;
	}
	if (!paired)
		lines->command = (struct ata_command){ 0 };
	report = add_named(&lines->evidence, DRIVER_LIBATA, *lines->port.text ? lines->port.text : "ata");
	if (!report)
		return -1;
	report->exact = ata_address(command, result);
	report->cause = ata_cause(command, result, report->exact.given, mask);
	report->request = !paired ? REQUEST_UNKNOWN : command->reads ? REQUEST_READ : REQUEST_OTHER;
	report->first = paired ? command->first : report->exact.value;
	report->count = command->count;
	return 0;
}

/* @rest is like "tag 5 ncq dma 4096 in", whose bytes give away the size of a block. */
static int take_ata_command(struct driver_lines *lines, const struct ata_registers *registers,
			    const char *rest)
{
	struct logged_disk *port;
	u64 bytes;

	lines->command = ata_command_of(registers);
	lines->command_moment = lines->evidence.now;
	lines->awaits_result = true;
	rest = match(rest, "tag %u", NULL);
	if (!rest || !lines->command.count || !*lines->port.text ||
	    !match(rest + strcspn(rest, "0123456789"), "%u in", &bytes) ||
	    bytes % lines->command.count || !bm_block_size_valid(bytes / lines->command.count))
		return 0;
	port = disk_named(&lines->evidence.disks, lines->evidence.in, lines->port.text);
	if (port)
		port->block_size = bytes / lines->command.count;
	return port ? 0 : -1;
}

static int take_libata(struct driver_lines *lines, const char *line)
{
	struct ata_registers registers;
	struct short_text name;
	const char *rest = find_name(line, "ata", ".", &name);
	u64 port, device;

	if (rest && match_all(name.text, "ata%u", &port) && match(rest, "%u:", &device))
		snprintf(lines->port.text, sizeof(lines->port.text), "ata%u.%02u", (u32)port, (u32)device);
	/* The command and its result are one message. */
	for (const char *start; (start = find_taskfile(line, &registers)); line = rest) {
		bool is_result = memmem(line, start - line, "res ", 4);

		rest = start + TASKFILE_LENGTH;
		if (is_result || match(rest, "emask") ? take_ata_result(lines, &registers, rest) :
							take_ata_command(lines, &registers, rest))
			return -1;
	}
	return 0;
}

/*
 * "hda: dma_intr: error=0x40 { UncorrectableError }, LBAsect=1234, high=0, low=1234, sector=1200".
 * The names are read and not the bits, since a CD drive has its sense key there.
 */
static int take_ide(struct driver_lines *lines, const char *line)
{
	struct evidence *evidence = &lines->evidence;
	const char *lba = after(line, "lbasect="), *key = after(line, "lastfailedsense");
	struct report *report = evidence_report(evidence, 0);
	struct short_text name;

	if (strstr(line, ": error=0x") && find_name(line, "hd", ":", &name)) {
		report = add_named(evidence, DRIVER_IDE, name.text);
		if (!report)
			return -1;
	}
	if (!report || report->driver != DRIVER_IDE || report->used ||
	    evidence->now.line > report->when.line + 1)
		return 0;
	report->cause = report->cause ?: *key ? cause_of(BY_SENSE_KEY, key) :
			strstr(line, "(bad sector)") ? CAUSE_MEDIUM : cause_of_words(BY_ATA_ERROR, line);
	if (*lba)
		report->exact.given = match(lba, "%u,", &report->exact.value);
	match(after(line, "sector="), "%u", &report->first);
	return 0;
}

/* "nvme0n1: I/O Cmd(0x2) @ LBA 1000, 8 blocks, I/O Error (sct 0x2 / sc 0x81) DNR", since Linux 5.18. */
static int take_nvme(struct driver_lines *lines, const char *line)
{
	u64 operation, first, count, type, code;
	struct short_text name;
	struct report *report;

	if (!strstr(line, " @") || !find_name(line, "nvme", ":", &name))
		return 0;
	report = add_named(&lines->evidence, DRIVER_NVME, name.text);
	if (!report)
		return -1;
	if (match(after(line, "(0x"), "%x)", &operation))
		report->request = operation == NVME_READ ? REQUEST_READ : REQUEST_OTHER;
	if (match(after(line, " @"), "lba %u , %u b", &first, &count)) {
		report->first = first;
		report->count = min(count, LONGEST_REQUEST);
	}
	if (match(after(line, "sct 0x"), "%x / sc 0x%x", &type, &code))
		report->cause = cause_of_code(BY_NVME_STATUS, (type & 7) << 8 | (code & 0xff));
	return 0;
}

/* One message may be followed by an error for each part of the request, and names no command. */
static int take_mmc(struct driver_lines *lines, const char *line)
{
	enum cause cause;
	struct short_text name;
	u64 status = 0;

	if (!find_name(line, "mmc", ":", &name))
		return 0;
	cause = cause_of_words(BY_MMC, line);
	match(after(line, "card status"), "0x%x", &status);
	if (status & MMC_CARD_ECC_FAILED)
		cause = CAUSE_MEDIUM;
	if (cause || strstr(line, "transferring data") || strstr(line, ": new "))
		upset(&lines->evidence, cause, match(name.text, "mmcblk") ? name.text : "mmcblk");
	return 0;
}

/* Marks the disks with that address, or else whose names start so. Returns whether there are any. */
static bool set_gone(const struct logged_disks *disks, u64 address, const char *prefix, bool gone)
{
	bool found = false;

	for (size_t i = 0; i < disks->count; i++) {
		struct logged_disk *disk = disks->all[i];

		if (address ? disk->address == address : !!match(disk->name.text, prefix)) {
			disk->gone = gone;
			found = true;
		}
	}
	return found;
}

/* "nvme nvme0: controller is down", until its queues are set up again. */
static int take_nvme_news(struct evidence *evidence, enum cause cause, const char *line, u64 controller)
{
	struct short_text prefix, first;
	bool back = strstr(line, "poll queues") || match(after(line, "creating"), "%u i/o queues", NULL);

	snprintf(prefix.text, sizeof(prefix.text), "nvme%un", (u32)controller);
	snprintf(first.text, sizeof(first.text), "nvme%un1", (u32)controller);
	if (cause == CAUSE_UNAVAILABLE && !disk_named(&evidence->disks, evidence->in, first.text))
		return -1;
	if (cause == CAUSE_UNAVAILABLE || back)
		set_gone(&evidence->disks, 0, prefix.text, !back);
	if (cause || back)
		upset(evidence, cause, prefix.text);
	return 0;
}

static int take_news(struct driver_lines *lines, const char *line)
{
	struct evidence *evidence = &lines->evidence;
	enum cause cause = cause_of_words(BY_BUS, line);
	u64 address = cause == CAUSE_UNAVAILABLE ? scsi_address(line) : 0, controller;

	if (strstr(line, "linux version ")) {
		set_gone(&evidence->disks, 0, "", false);
		upset(evidence, CAUSE_UNKNOWN, "");
	} else if (match(after(line, "nvme nvme"), "%u:", &controller)) {
		return take_nvme_news(evidence, cause, line, controller);
	} else if (cause && (!address || !set_gone(&evidence->disks, address, "", true))) {
		upset(evidence, cause, lines->disk_line == evidence->now.line ? lines->disk->name.text :
				       strstr(line, "nvme ") ? "nvme" : strstr(line, "floppy") ? "fd" : "s");
		evidence->upset.offlined = address;
	}
	return 0;
}

int drivers_take_line(struct driver_lines *lines, char *line)
{
	/* The last of these cuts the line up. */
	return take_disk(lines, line) ?: take_news(lines, line) ?: take_libata(lines, line) ?:
	       take_ide(lines, line) ?: take_nvme(lines, line) ?: take_mmc(lines, line) ?:
	       take_scsi_refusal(lines, line) ?: take_scsi_result(lines, line) ?:
	       take_sense(lines, line) ?: take_scsi_command(lines, line);
}

bool drivers_know_line(const char *line)
{
	struct ata_registers registers;

	return find_taskfile(line, &registers) || strstr(line, "}, lbasect=") || strstr(line, ") @ lba ");
}
