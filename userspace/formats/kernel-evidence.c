// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The block layer logs the first sector that was not transferred. That is the bad block
 * itself only for sd, if the drive gave its address, and for MMC, which retries block by
 * block. sr rounds the address down, and NVMe and IDE give the start of the request.
 *
 * Drivers and the block layer limit their rates of messages separately, and CPUs mix their
 * lines. So an error is matched with a report by its sector first, and by its position second.
 */
#include "formats/kernel-evidence.h"
#include "util/match.h"

#define LARGEST_BLOCK 4096
#define SECONDS_PER_DAY 86400

/* How far apart lines may stand that belong together. */
struct reach {
	u64 lines, lines_if_timed, seconds;
};

static const struct reach same_breath = { 3, 3, 1 }, same_burst = { 12, 100, 5 };
/* libata resets the link, perhaps several times, before it gives up a command. */
static const struct reach same_recovery = { 400, 400, 120 };

static bool within(const struct evidence *evidence, const struct moment *then,
		   const struct reach *reach)
{
	u64 lines = evidence->now.line - then->line;
	u64 seconds = bm_distance(evidence->now.seconds.value, then->seconds.value);

	if (!then->seconds.given)
		return lines <= reach->lines;
	/* A time of day starts again at midnight. */
	return lines <= reach->lines_if_timed &&
	       min(seconds, bm_distance(seconds, SECONDS_PER_DAY)) <= reach->seconds;
}

bool evidence_is_fresh(const struct evidence *evidence, const struct moment *then)
{
	return within(evidence, then, &same_burst);
}

struct report *evidence_report(struct evidence *evidence, u64 age)
{
	if (age >= min(evidence->count, KEPT_REPORTS))
		return NULL;
	return &evidence->reports[(evidence->count - 1 - age) % KEPT_REPORTS];
}

static u64 sectors_per_block(const struct logged_disk *disk)
{
	return (disk->block_size ?: KERNEL_SECTOR) / KERNEL_SECTOR;
}

/* Whether the report's exact address can be true, given that its request failed from @block on. */
static bool has_exact(const struct report *report, u64 block)
{
	if (!report->exact.given)
		return false;
	if (report->count)
		return report->exact.value - report->first < report->count;
	return report->exact.value - block < LONGEST_REQUEST;
}

/* Also without an error of the block layer, a report may name a bad block or a bad cable. */
static int retire(const struct report *report)
{
	struct failure failure = {
		.disk = report->disk, .request = report->request, .cause = report->cause,
		.exact = has_exact(report, report->first),
	};
	u64 sectors;

	if (!report->disk)
		return 0;
	/* A SCSI disk also refuses commands that only probe it. */
	if (cause_is_foreign(report->cause))
		return report->used || report->driver == DRIVER_SCSI ? 0 : disk_add_failure(&failure);
	if (report->cause != CAUSE_MEDIUM || (report->used && report->request == REQUEST_OTHER))
		return 0;
	/* Each of libata's tries may stop at another block, and the error follows only the last. */
	if (failure.exact ? report->used && report->driver != DRIVER_LIBATA :
			    report->used || !report->count)
		return 0;
	sectors = sectors_per_block(report->disk);
	failure.sector = bm_mul(failure.exact ? report->exact.value : report->first, sectors);
	failure.sectors = report->count * sectors;
	return disk_add_failure(&failure);
}

struct report *evidence_add(struct evidence *evidence, enum driver driver, struct logged_disk *disk)
{
	struct report *report = &evidence->reports[evidence->count++ % KEPT_REPORTS];

	if (retire(report))
		return NULL;
	*report = (struct report){ .driver = driver, .disk = disk, .when = evidence->now };
	return report;
}

int evidence_finish(struct evidence *evidence)
{
	for (size_t i = 0; i < KEPT_REPORTS; i++)
		if (retire(&evidence->reports[i]))
			return -1;
	return 0;
}

/* The set of block sizes with which the report's command covers the failure. */
static u64 sizes_that_fit(const struct report *report, const struct failure *failure)
{
	u64 known = (report->disk ?: failure->disk)->block_size, sizes = 0;

	for (u64 size = known ?: KERNEL_SECTOR; size <= (known ?: LARGEST_BLOCK); size *= 2)
		if (failure->sector / (size / KERNEL_SECTOR) - report->first < report->count)
			sizes |= size;
	return sizes;
}

static bool may_concern(const struct report *report, const struct failure *failure)
{
	const struct logged_disk *disk = failure->disk;

	if (report->request && failure->request && report->request != failure->request)
		return false;
	if (report->driver == DRIVER_LIBATA)
		return match(disk->name.text, "sd") && (!report->used || report->disk->behind == disk);
	return report->disk ? report->disk == disk : disk->name.text[0] == 's';
}

/* How well the report fits the error; 0 if not at all. */
static int fit(const struct evidence *evidence, const struct report *report,
	       const struct failure *failure)
{
	bool libata = report->driver == DRIVER_LIBATA;

	if (!within(evidence, &report->when, libata ? &same_recovery : &same_burst) ||
	    !may_concern(report, failure))
		return 0;
	if (sizes_that_fit(report, failure))
		return report->used ? 1 : 3;
	if (report->used || libata)
		return 0;
	if (!report->count)
		return 2;
	/* The name may have passed to a disk with other blocks. */
	return report->driver == DRIVER_SCSI && within(evidence, &report->when, &same_breath) ? 2 : 0;
}

static struct report *best_report(struct evidence *evidence, const struct failure *failure, bool libata)
{
	struct report *best = NULL, *report;
	int best_fit = 0;

	for (u64 age = 0; (report = evidence_report(evidence, age)); age++) {
		int its_fit = (report->driver == DRIVER_LIBATA) == libata ? fit(evidence, report, failure) : 0;

		if (its_fit > best_fit) {
			best = report;
			best_fit = its_fit;
		}
	}
	return best;
}

static void place(struct failure *failure, const struct report *report)
{
	u64 sizes = sizes_that_fit(report, failure), sectors, block;
	struct logged_disk *disk = failure->disk;

	if (!disk->block_size && !(sizes & (sizes - 1)))
		disk->block_size = sizes;
	sectors = sectors_per_block(disk);
	block = failure->sector / sectors;
	if (failure->relative ? report->exact.given : has_exact(report, block) && (sizes || !report->count)) {
		failure->sector = bm_mul(report->exact.value, sectors);
		failure->exact = true;
		failure->relative = false;
	} else if (sizes & sectors * KERNEL_SECTOR) {
		failure->sectors = (report->count - (block - report->first)) * sectors;
		failure->exact = block > report->first && match(disk->name.text, "sd");
	}
}

static enum cause upset_cause(struct evidence *evidence, struct logged_disk *disk)
{
	struct upset *upset = &evidence->upset;

	if (disk->gone)
		return CAUSE_UNAVAILABLE;
	if (!upset->cause || !evidence_is_fresh(evidence, &upset->when) ||
	    !match(disk->name.text, upset->prefix.text) || (upset->offlined && disk->address))
		return CAUSE_UNKNOWN;
	/* It concerns this disk, for as long as the errors keep coming. */
	upset->prefix = disk->name;
	upset->when = evidence->now;
	disk->gone = upset->offlined;
	return upset->cause;
}

/* @named is what the block layer's own name for the error says. */
static enum cause weigh(enum cause named, const struct report *report)
{
	/* NVMe's "access denied" is a medium error to the block layer. */
	if (!report || !report->cause ||
	    (named == CAUSE_MEDIUM && report->used && report->driver != DRIVER_NVME))
		return named;
	return named == CAUSE_MEDIUM && report->driver == DRIVER_SCSI ? named : report->cause;
}

/* libata's retries of one command are one error. */
static void use_retries(struct evidence *evidence, const struct report *last)
{
	struct report *report;

	for (u64 age = 0; (report = evidence_report(evidence, age)); age++)
		report->used |= report->disk == last->disk && report->first == last->first;
}

int evidence_judge(struct evidence *evidence, struct failure *failure)
{
	struct report *own = best_report(evidence, failure, false);
	struct report *ata = best_report(evidence, failure, true);
	/* The sense data of an ATA disk is only libata's translation, and a poor one. */
	struct report *report = ata && (!own || (ata->cause && (!ata->used || own->used))) ? ata : own;

	failure->cause = weigh(failure->cause, report);
	if (failure->cause == CAUSE_MEDIUM)
		failure->disk->gone = false;
	else if (!failure->cause || failure->cause == CAUSE_CONTROLLER)
		failure->cause = upset_cause(evidence, failure->disk) ?: failure->cause;
	failure->exact = match(failure->disk->name.text, "mmcblk");
	if (!report)
		return 0;

	failure->request = failure->request ?: report->request;
	if (!report->used || report == ata)
		place(failure, report);
	if (own)
		own->used = true;
	if (!ata)
		return 0;
	use_retries(evidence, ata);
	return disk_found_behind(ata->disk, failure->disk);
}
