badmedia(1) "dm-badmedia @VERSION@"

# NAME

badmedia - make a block device behave like a damaged disk, CD or floppy

# SYNOPSIS

*badmedia* _VERB_ [_ARGUMENT_]...++
*badmedia* _VERB_ *--help*++
*badmedia* *--version*

# EXAMPLES

Rescue a damaged floppy in a throw-away VM. This needs no root, and the waits
take no time:

```
badmedia vm --warp -- sh -c '
    device=$(badmedia create fd --profile floppy)
    ddrescue -d -r3 $device floppy.img floppy.map
    badmedia status fd'
```

As root on the running kernel, put a scratch on a CD image, in a drive that raw
readers can use:

```
badmedia create cd --profile cdrom-dell --image disc.iso --as cdrom
badmedia remove cd
```

Turn safecopy's timing log of a real medium into a profile, and check it:

```
badmedia compile timing.log --badblocks badblocks.log -o my.profile
badmedia compare timing.log my.profile
badmedia plot my.profile -o my.png
```

Race rescue tools, and later fail if one has become worse:

```
badmedia bench --profile floppy --tools ddrescue,safecopy -o old
badmedia bench --profile floppy --tools ddrescue,safecopy -o new
badmedia report new --baseline old --max-regression 5%
```

# DESCRIPTION

A _profile_ says which blocks of a medium fail, which read on a retry, and how
long each read takes; see *badmedia-profile*(5). The kernel's *badmedia*
device-mapper target applies it to a block device. The same profile and the
same reads give the same run every time.

Wherever a profile is wanted, these do as well:

- a _capture_ of a real medium: a timing log or simulator.cfg from safecopy, a
  bad block list, a ddrescue mapfile, or a DVD's quality scan;
- a _recipe_, which describes a drive and its damage in a few lines;
- the name of a shipped profile. These are synthetic; *list --profiles* shows
  them. A file wins over a shipped profile of the same name.

An input may be gzipped, and *-* is standard input. Data goes to standard output
and messages to standard error. An output file appears whole or not at all.

A _TIME_ is a number with a unit, such as 34us, 1.5s, 10min or 2h. A _PERCENT_
is written as 5%.

# DEVICES

These verbs need root and the modules, or *badmedia vm*. *list --profiles* needs
neither.

## badmedia create NAME --profile PROFILE [OPTION]...

Makes a damaged device that nobody has read yet, not even udev, and prints its
path. Takes the INPUT OPTIONS and RECIPE OPTIONS.

*-p, --profile* _PROFILE_
	The damage.

*-i, --image* _FILE|DEVICE_
	The medium's data, opened read-only. Without it, each block holds lines of
	text with its own number, so misplaced data shows.

*--writable*
	Let writes reach the image.

*--as* _disk|cdrom_
	Put a SCSI drive in front, which answers SG_IO and raw CD reads. The path is
	then /dev/sdX or /dev/srN. An image too large for a CD is a DVD-ROM, and a
	WAV file is an audio CD.

*--audio*
	The image is bare CD audio: 16-bit little-endian stereo at 44,100 Hz.

*--speed* _N|max_
	Divide all waits by _N_, or do not wait. The modelled time stays the same.

*--calibrate*
	Measure what a read costs on this machine, and take that off each wait.

## badmedia load [OPTION]... NAME PROFILE

Replaces a device's profile in one step, and resets the device. Reads go on
meanwhile. After a failure the old profile stays. Takes the INPUT OPTIONS and
RECIPE OPTIONS.

*-p, --profile* _PROFILE_
	In place of the second argument.

## badmedia status [--json] NAME

Prints the device's counters as _key_=_value_ words, among them *rules*,
*reads*, *failed*, *worn* and *modelled_ns*. Later releases may add words.

*--json*
	Print JSON, with the device's path and size.

## badmedia reset NAME

Power-cycles the device: attempts, head, wear and counters start again.

## badmedia dump [-o FILE] NAME

Prints the device's profile.

*-o, --output* _FILE_
	Write to _FILE_.

## badmedia list [--profiles] [--json]

Lists the devices.

*--profiles*
	List the shipped profiles instead.

*--json*
	Print JSON.

## badmedia remove NAME...

Removes devices, and all that *create* made for them. Reads that are waiting end
at once. A device that then stays in use is kept.

# PROFILES

## badmedia compile [OPTION]... INPUT

Turns any input into a profile, or into another program's format. Takes the
INPUT OPTIONS and RECIPE OPTIONS.

*-o, --output* _FILE_
	Write to _FILE_.

*--output-format* _profile|ddrescue|badblocks|simulator_
	A note says what a format other than *profile* loses.

## badmedia generate [OPTION]... RECIPE

Makes a synthetic profile from a recipe or a shipped name. The same recipe, seed
and size always give the same bytes. Takes the RECIPE OPTIONS.

*-o, --output* _FILE_
	Write to _FILE_.

## badmedia info [OPTION]... INPUT

Prints the medium's size, drive, bad areas and the time of one pass, which tries
each block once, in order. T1 is the time of a good block, and a slow one takes
more than 1.5 x T1. Takes the INPUT OPTIONS and RECIPE OPTIONS.

*--json*
	Print JSON, with every bad area.

## badmedia plot [OPTION]... INPUT -o FILE

Draws read time over block number, with *gnuplot*(1): a timing log's attempts,
or else the model's times. Takes the INPUT OPTIONS and RECIPE OPTIONS.

*-o, --output* _FILE_
	An .svg or .png file. Without it, SVG goes to standard output.

*--range* _FIRST:LAST_
	Draw only these blocks.

*--title* _TEXT_
	The heading, in place of the input's name.

## badmedia compare [OPTION]... ORIGINAL SIMULATED

Holds one run against another: blocks lost and recovered, and the error in time.
Both are timing logs, or one is a profile, which then answers the other's
attempts through the model. Takes the INPUT OPTIONS and RECIPE OPTIONS, which
describe _ORIGINAL_.

*--max-error* _PERCENT_
	Fail if the total time is further off, or if one run lost a block that the
	other read.

*--plot* _FILE_
	Draw the error into an .svg or .png file.

*--json*
	Print JSON.

# RACES

## badmedia bench --profile PROFILE,... [--tools TOOL,...] [OPTION]...

Runs each rescue tool on each profile, on a fresh device in a *vm --warp* guest
of its own. Scores come from the device's trace and from the tool's image, never
from what the tool says. It prints the ranking, and writes a JSON file for each
run, _report.html_ and _report.csv_. Given again, it keeps the finished runs.
Takes the INPUT OPTIONS and RECIPE OPTIONS.

The shipped tools are ddrescue, ddrescue-direct, safecopy, myrescue, dd, sg_dd,
dc3dd and dcfldd, and for CDs dvdisaster and readom. A file adds yours:

```
version ./imager --version
stage ./imager -b $BLOCK_SIZE $DEVICE $IMAGE
accept 0 1
```

*-p, --profile* _PROFILE,..._
	The media.

*-t, --tools* _TOOL,..._
	Tool files or shipped names. The default is all that suit the medium.

*--seeds* _N,..._
	Race on each profile with each seed.

*-o, --output* _FOLDER_
	Where results go. The default is _results_.

*-j, --jobs* _N_
	Runs at a time. The default is 1.

*--print-jobs*
	Only print a command for each run, for GNU parallel or a batch system.

*--budget* _TIME_
	Stop a tool after this much of the medium's time, and score what it has.

*--patience* _TIME_
	A tool that reads nothing for so long has hung. The default is 10min.

*--timeout* _TIME_
	Real time that a guest may take. The default is 1h, and 0 is no limit.

*--as* _dm|disk|cdrom_
	The kind of device for tools that need no particular one. The default is
	*dm*.

*--native*
	Use the running kernel, in real time. The tools then run as root.

*--kernel* _KERNEL_
	The guest's kernel, as for *vm*.

*--again*
	Also repeat the runs that are finished.

*--json*
	Print the runs as JSON, in place of the ranking.

*--trial* _FOLDER_
	Used by *bench* itself, to start a run.

## badmedia report [OPTION]... RESULTS...

Merges folders that *bench* wrote, or single files from them, into one
self-contained page and a CSV file.

*-o, --output* _FOLDER|PAGE.html_
	Where they go. The default is the folder of results if there is just one,
	and the current folder otherwise.

*--chart* _FILE_
	Also save the chart as SVG. The results must hold just one race.

*--baseline* _RESULTS_
	Fail if a run is worse than it is there.

*--max-regression* _PERCENT_
	How much worse it may be. The default is 5%.

*--json*
	Print the runs as JSON.

# AGEING DISCS

## badmedia forecast SCANS... [OPTION]...

Says from a DVD-R's quality scans whether to keep or replace it. _SCANS_ is the
output of *qscan -t errc*, CSV of raw samples, or CSV with a row of statistics
for each scan. The built-in equations come from 18 discs of one brand, aged in
an oven. They predict the next oven period, not calendar years.

*--equation* _FILE|NAME_
	Use only this one: CSV of term and coefficient, or one of *whole*, *window*,
	*window-interaction*, *last-half* and *last-half-interaction*.

*--threshold* _PERCENT_
	Advise replacing from this probability, not from the equation's own.

*--region* _whole|last-half|window_
	The part of the disc that ready statistics describe, and that your equation
	or fit uses.

*--window* _BLOCK_
	Centre the 20 MB window here, not where errors are worst.

*--score*
	Judge the equations on discs with known failure times. The CSV then needs
	the columns *disc* and *failure_period*.

*--fit*
	Fit an equation to such discs by stepwise regression.

*--terms* _TERM,..._
	The candidates for *--fit*.

*--all-terms*
	Fit every one of *--terms*, without selection.

*-o, --output* _FILE_
	Save the fitted equation.

*--eyring*
	Read CSV of temperature, humidity and hours, and give the life on the shelf.

*--json*
	Print JSON.

# THE VIRTUAL MACHINE

## badmedia vm [OPTION]... -- COMMAND [ARGUMENT]...

Runs _COMMAND_ as root in a QEMU guest that has the modules. The guest sees this
machine's files and programs, and has no network. Only what it writes to the
current folder is kept. Standard input, output, error and the exit status pass
through. It needs an x86-64 host, but no root. The first run downloads a kernel
into the cache and builds the modules for it.

*--warp*
	The guest's clock counts instructions and jumps over idle time, so timing is
	exact and waits pass at once. It has one CPU.

*--kernel* _KERNEL_
	A series of Debian's, such as 6.1; *newest*, the newest in apt's sources;
	*host*, the running kernel; or the path of a folder with _vmlinuz_,
	_lib/modules_ and the headers in _build_. The default is Debian's 6.12, or
	else its usual kernel, or else *host*.

*--timeout* _TIME_
	Stop after this much real time. The default is 1h, and 0 is never.

*--memory* _MIB_
	The guest's memory. The default is 1024.

*--cpus* _N_
	The guest's CPUs. The default is 1.

*--console* _FILE_
	Keep the kernel's messages in _FILE_.

# INPUT OPTIONS

*--format* _profile|recipe|safecopy|simulator|ddrescue|badblocks|scan_
	The input's format, which is otherwise detected.

*--badblocks* _FILE_
	The bad block list that goes with a timing log.

*--block-size* _[FROM:]BYTES_
	The block size of an input that states none, or the size to convert to.
	_FROM_ states one size and converts to another. A block with any bad byte is
	bad.

*--model* _measured|paper_
	Keep a log's times, which is the default, or round each to T1 x 2^x, as
	safecopy's simulator does.

*--drive*
	Infer tracks and a slow-down from a timing log.

*--preset* _quick|floppy|hdd|cdrom_
	Times for an input that has none, such as a mapfile. The default is *quick*.

*--base* _TIME_
	The time of a good block.

*--fail-time* _TIME_
	The time of a failure that was not measured.

*--seek* _TIME[/BLOCKS]_
	The time to seek over one block, or over _BLOCKS_.

*--non-trimmed* _bad|good_++
*--non-scraped* _bad|good_++
*--non-tried* _bad|good_
	What the unfinished areas of a mapfile become. The default is *bad*.

*--softfail-order* _measured|simulator_
	Whether a simulator.cfg gives a softfail block's failure time first, as the
	published files do and by default, or its success time, as safecopy's
	simulator reads them.

# RECIPE OPTIONS

*--blocks* _N_
	The medium's size, for any input. A recipe's damage is scaled to it.

*--seed* _N_
	Replace the seed, which moves a recipe's damage and drives flaky blocks and
	jitter.

*--age* _PERIODS_
	An ageing DVD-R's days in the oven, from 0 to 100.

*--pattern* _1|2|3_
	How it ages: it fails after 5 to 7, 7 to 10, or 12 to 16 periods.

# EXIT STATUS

0 for success, 1 for a failure and 2 for wrong usage. *vm* exits with the status
of its command, or with 124 after *--timeout*.

# ENVIRONMENT

*BADMEDIA_CACHE*
	Where guests and their kernels are kept. The default is _badmedia_ in
	*XDG_CACHE_HOME*, or in _~/.cache_. It can be deleted when no guest runs.

*BADMEDIA_GUEST*
	Set to 1 inside a guest.

*TMPDIR*
	Where temporary files go.

# NOTES

Buffered reads come in whole pages, with read-ahead and retries, so they lose
good blocks next to bad ones, as on a real medium. Use O_DIRECT to avoid that.

A process cannot be killed while its read waits. *reset* and *remove* end the
wait.

# SEE ALSO

*badmedia-profile*(5), *dmsetup*(8), *ddrescue*(1), *safecopy*(1)

The pages in _share/doc/badmedia/docs_ describe recipes (_media.md_), capture
formats (_captures.md_), tool files and scores (_lab.md_), SCSI drives
(_scsi.md_), ageing (_dvd-ageing.md_) and the target (_target.rst_).
