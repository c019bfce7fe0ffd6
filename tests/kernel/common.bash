# SPDX-License-Identifier: GPL-2.0-or-later
# Loaded by every test that runs in a guest. Each test starts in an empty folder.
# Starting a program is slow under emulation, so the helpers batch their work.
# shellcheck disable=SC2034 # the tests use the variables

[[ -n ${BADMEDIA_GUEST:-} ]] || {
	echo "These tests remove every dm device, and run only under 'badmedia vm'." >&2
	exit 1
}

bats_require_minimum_version 1.5.0
TOP=${BATS_TEST_DIRNAME%/tests/*}
SAMPLES=$TOP/tests/samples
PATH=$TOP/build/programs:$PATH
DEV=/dev/mapper/t

# How late a request may be under warp. The kernel of "make test-debug" runs many times
# the instructions, so derive from this every upper bound on a time that was not modelled.
# Under QEMU a timer tick can fall within a request.
case $(</proc/sys/kernel/osrelease) in
*-uml) SLACK_US=15 ;;
*-debug) SLACK_US=20000 ;;
*) SLACK_US=100 ;;
esac

# For tests of a rate or a cost, which the kernel's own slowness would decide.
need_exact_timing() {
	[[ $(</proc/sys/kernel/osrelease) != *-debug ]] || skip 'timing is not exact on this kernel'
}

# In seconds. Under warp, udev's own time-outs can pass while it waits for one of the host's files.
UDEV_PATIENCE=10000000

start_udevd() {
	/lib/systemd/systemd-udevd --event-timeout="$UDEV_PATIENCE" --daemon 2>/dev/null 3>&-
}

# Prints the ids of its processes, and fails if there are none.
udevd_pids() {
	local found
	found=$(grep -slx systemd-udevd /proc/[0-9]*/comm | cut -d/ -f3)
	[[ $found ]] && echo "$found"
}

# udevd may drop a request without a sign, so this asks until it is gone.
stop_udevd() {
	while udevd_pids >/dev/null; do
		udevadm control --timeout="$UDEV_PATIENCE" --exit 2>/dev/null || sleep 0.01
	done
}

# before_udevadm SCRIPT COMMAND...: each udevadm of the command runs SCRIPT first
before_udevadm() {
	mkdir -p bin
	printf '#!/bin/sh\n%s\nexec %s "$@"\n' "$1" "$(command -v udevadm)" >bin/udevadm
	chmod +x bin/udevadm
	PATH=$PWD/bin:$PATH "${@:2}"
}

# shellcheck source=tests/assert.bash
source "$TOP/tests/assert.bash"

# sd_mod's checksum module keeps a kernel thread waiting while it has this one fetched from the
# host. Under warp that can last long enough to be logged as a hang.
load_checksums() {
	modprobe -q crc64_rocksoft_generic || true
}

setup_file() {
	load_checksums
}

setup() {
	cd "$BATS_TEST_TMPDIR" || return
}

CONTROL=/sys/devices/badmedia-scsi

# Unmounts every block device, and all in the test's folder, the latest first.
unmount_all() {
	local source folder folders=()
	while read -r source folder _; do
		[[ $source != /dev/* && $folder != "$BATS_TEST_TMPDIR"/* ]] || [[ $folder == / ]] ||
			folders=("$(printf %b "${folder//\\/\\0}")" "${folders[@]}")
	done </proc/mounts
	for folder in "${folders[@]}"; do
		umount "$folder" || umount --lazy "$folder"
	done
}

detach_all() {
	local drive
	for drive in "$CONTROL"/*:*; do
		[[ ! -e $drive ]] || echo "${drive##*/}" 2>/dev/null >"$CONTROL/detach" || {
			# After asynchronous I/O the kernel closes a file a moment later.
			sleep 1
			echo "${drive##*/}" >"$CONTROL/detach"
		}
	done
}

# Only the tool deletes its hidden loop devices, which would trouble the next "losetup -f".
remove_with_tool() {
	local device
	compgen -G '/sys/block/loop1???' >/dev/null || return 0
	losetup -D
	for device in /sys/block/dm-*/dm; do
		[[ ! -e $device ]] || badmedia remove "$(<"$device/name")" 2>/dev/null || true
	done
}

# Takes down all that a test may have built, so that one which fails midway does not fail the next.
teardown() {
	local array
	cd / && unmount_all
	for array in /sys/block/md*; do
		[[ ! -e $array ]] || mdadm --stop --quiet "/dev/${array##*/}" || true
	done
	remove_with_tool
	detach_all
	dmsetup remove_all --force
	! compgen -G '/sys/block/loop*/loop' >/dev/null || losetup -D
	! compgen -G '/run/udev/rules.d/*' >/dev/null || rm /run/udev/rules.d/*
}

# target BLOCKS BLOCK_SIZE [STATEMENT]...: makes $DEV, of pattern data, with dmsetup alone
target() {
	dmsetup create t --readonly --table "0 $(($1 * $2 / 512)) badmedia pattern 0 $2"
	(($# == 2)) || say "${@:3}"
}

say() {
	dmsetup message t 0 "$@"
}

# word KEY [NAME]: the value of a status word
word() {
	[[ " $(dmsetup status "${2:-t}")" =~ \ $1=([^ ]*) ]] && echo "${BASH_REMATCH[1]}"
}

# loop FILE SIZE [OPTION]...: prints a loop device on a new file of random bytes
loop() {
	head -c "$2" /dev/urandom >"$1"
	losetup --show -f "${@:3}" "$1"
}

# results BLOCK[+COUNT]...: "ok" or the errno of each direct read of $DEV
results() {
	timed-read -r "$DEV" "$@"
}

# takes 'BLOCK[+COUNT] RESULT MICROSECONDS'...: no read is early, or later than $SLACK_US
# and 1 us for each further block
takes() (
	# bats traces every command, which is slow.
	trap - DEBUG
	while read -r got ns; do
		read -r blocks result us <<<"$1"
		[[ $blocks == *+* ]] || blocks+=+1
		equal "$blocks: $got" "$blocks: $result" || return
		between "$ns" $((us * 1000)) $(((us + SLACK_US + ${blocks#*+} - 1) * 1000)) ||
			{ echo "in: $1" && return 1; }
		shift
	done < <(timed-read "$DEV" "${@%% *}")
	equal "$# reads missing" "0 reads missing"
)

# Keeps the guest busy for the next few commands. Under QEMU the clock runs ahead while a command
# waits for the host's files, and on a busy host it would pass the end of any wait.
hold_clock() (
	trap - DEBUG
	[[ $(</proc/sys/kernel/osrelease) != *-uml ]] || return 0
	now
	for ((end = NOW + 200000; NOW < end; )); do now; done >/dev/null 2>&1 3>&- &
)

# await_waiting COUNT: returns once so many reads wait. It spins, since sleeping would warp time.
await_waiting() {
	local tries
	hold_clock
	for ((tries = 0; tries < 200; tries++)); do
		[[ $(word waiting) == "$1" ]] && return
	done
	equal "waiting=$(word waiting)" "waiting=$1"
}

# Sets $NOW to the guest's clock, in microseconds.
now() {
	NOW=${EPOCHREALTIME/[.,]/}
}
