#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
# badmedia rescue on damaged devices, and in trouble of its own.
# kernel: any

load common

SCRATCH=(base 20ms bad 300 3 2s bad 317 2 2s recoverable 335 1 2s 1s 2 2 bad 900 40 2s)
BAD="$(echo 300 301 302 317 318 {900..939})"

# scratched [STATEMENT]...: $DEV of 1,500 blocks, with its true data in "truth"
scratched() {
	target 1500 2048
	dd if="$DEV" of=truth bs=1M iflag=direct status=none
	say "${SCRATCH[@]}" "$@"
}

# listed STATES: the blocks that ddrescuelog finds in these states
listed() {
	ddrescuelog -b 2048 --list-blocks="$1" map | paste -sd' '
}

# claims_are_true [IMAGE]: it has the right data wherever the mapfile says so
claims_are_true() {
	rm -f claimed.*
	ddrescue -q -m map truth claimed.truth
	ddrescue -q -m map "${1:-image}" claimed.image
	cmp claimed.truth claimed.image
}

is_complete() {
	equal "$(listed -)" "$BAD"
	equal "$(listed '?*/')" ''
	claims_are_true "$@"
}

@test "it gets all that can be read, and its timing log compiles to the damage" {
	scratched
	run -0 --separate-stderr badmedia rescue --json --timing-log log "$DEV" image map
	equal "$(jq -c '[.status, .block_size, .blocks_rescued, .blocks_bad]' <<<"$output")" '["finished",2048,1455,45]'
	equal "$(jq .failed_reads <<<"$output")" "$(word failed)"
	# shellcheck disable=SC2154 # set by run
	contains "$stderr" '% rescued, '
	is_complete
	badmedia compile log -o profile
	equal "$(badmedia compile profile --output-format badblocks | paste -sd' ')" "$BAD"
	contains "$(<profile)" $'blocks 1500\n'
	contains "$(<profile)" 'recoverable 335 1 2'
}

@test "ddrescue goes on from its time limit, and it goes on from ddrescue's" {
	scratched
	equal "$(badmedia rescue --json -q --time-limit 20s "$DEV" image map | jq -r .status)" time_limit
	between "$(listed + | wc -w)" 300 1000
	ddrescue -q -d -b 2048 -r 3 "$DEV" image map
	is_complete

	rm image map
	say reset
	ddrescue -q -d -b 2048 --no-scrape "$DEV" image map
	[[ -n $(listed /) ]]
	badmedia rescue -q "$DEV" image map
	is_complete
}

@test "after kill -9 at any moment the mapfile is true, and the same command goes on" {
	local moment claimed=0
	scratched
	RANDOM=7
	for moment in 0.2 $((31 + RANDOM % 9)).$RANDOM $((RANDOM % 30)).$RANDOM $((31 + RANDOM % 40)).$RANDOM; do
		hold_clock
		run -137 timeout -s KILL "$moment" badmedia rescue -q "$DEV" image map
		[[ -z $(listed +) ]] || { claims_are_true && claimed=$((claimed + 1)); }
	done
	equal "$claimed" 3
	badmedia rescue -q "$DEV" image map
	is_complete
}

@test "Ctrl-C saves all that was read" {
	scratched
	hold_clock
	run -130 timeout --preserve-status -s INT 3 badmedia rescue "$DEV" image map
	contains "$output" 'The same command goes on'
	# 3 s at 20 ms a block.
	between "$(listed + | wc -w)" 100 160
	claims_are_true
}

@test "a full disk stops it, and the mapfile claims only what was written" {
	scratched
	mkdir small
	mount -t tmpfs -o size=1M none small
	run -1 badmedia rescue -q "$DEV" small/image map
	contains "$output" 'small/image: No space left on device'
	between "$(listed + | wc -w)" 400 512
	claims_are_true small/image
	mount -o remount,size=4M small
	badmedia rescue -q "$DEV" small/image map
	is_complete small/image
	umount small
}

@test "a drive that goes offline stops it, with no good block marked bad" {
	local block
	scratched offline 6
	run -1 badmedia rescue -q "$DEV" image map
	contains "$output" 'it has gone offline'
	for block in $(listed -); do
		contains " $BAD 335 " " $block "
	done
	say offline 0
	badmedia rescue -q "$DEV" image map
	is_complete
}

@test "it refuses an output that holds the source, is stored on it, or is in use" {
	local disk other
	disk=$(loop disk.img 4M)
	other=$(loop other.img 4M)
	dmsetup create upper --table "0 4096 linear $disk 0"
	fails 1 'it is the source, or holds it' badmedia rescue -f /dev/mapper/upper "$disk" map
	fails 1 'it is the source, or holds it' badmedia rescue -f /dev/mapper/upper disk.img map
	fails 1 'it is a part of the source' badmedia rescue -f "$disk" /dev/mapper/upper map
	fails 1 'is held by /dev/mapper/upper' badmedia rescue "$other" "$disk" map
	fails 1 "is held by $other" badmedia rescue "$disk" other.img map
	fails 1 'it is a device, whose data would be lost' badmedia rescue "$disk" "$other" map
	dmsetup remove upper

	mke2fs -q -F -t ext4 "$disk"
	mkdir mounted
	mount "$disk" mounted
	fails 1 'it is stored on the source' badmedia rescue "$disk" mounted/image map
	fails 1 'is mounted on' badmedia rescue "$other" "$disk" map
	umount mounted
	[[ ! -e map ]]

	badmedia rescue -q --force "$disk" "$other" map
	cmp "$disk" "$other"
	# After a reboot the two may have changed names, and all that the mapfile claims still agrees.
	fails 1 'it is a device, whose data would be lost' badmedia rescue "$other" "$disk" map
}

@test "it follows btrfs, overlays and SCSI drives to their storage, or says that it cannot" {
	local one two folder
	truncate -s 120M one.img two.img
	one=$(losetup --show -f one.img)
	two=$(losetup --show -f two.img)
	mkdir m 'over lay' lower
	mkfs.btrfs -q "$one" "$two" >/dev/null
	mount -o "device=$two" "$one" m
	btrfs -q subvolume create m/sub
	mkdir 'm/up per' m/work
	mount -t overlay -o "lowerdir=$PWD/lower,upperdir=$PWD/m/up per,workdir=$PWD/m/work" none 'over lay'
	for folder in m m/sub 'over lay'; do
		echo data >"$folder/file"
		fails 1 'it is stored on the source' badmedia rescue "$two" "$folder/image" map
		fails 1 'it is stored on the source' badmedia rescue "$one" image "$folder/map"
		fails 1 'it is the source, or holds it' badmedia rescue -f "$folder/file" "$two" map
	done
	umount 'over lay'
	# The table of mounts keeps these paths as they were typed.
	mount -t overlay -o 'lowerdir=lower,upperdir=m/up per,workdir=m/work' none 'over lay'
	contains "$(badmedia rescue --time-limit 1ns "$one" image 'over lay/map' 2>&1)" \
		'over lay/map: warning: cannot tell what it is stored on (overlay)'
	umount 'over lay' m

	head -c 1M /dev/urandom | tee before >behind
	fails 1 'it is the source, or holds it' badmedia rescue -f "$(badmedia create t --image behind --as disk)" behind map
	badmedia remove t
	cmp before behind
}
