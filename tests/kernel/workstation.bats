#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
# A device among udev, LVM and mounts. Our own udev rule is not installed here.
# kernel: any

load common

setup_file() {
	load_checksums
	start_udevd
}

teardown_file() {
	stop_udevd
}

setup() {
	unset DM_DISABLE_UDEV
	export LVM_SUPPRESS_FD_WARNINGS=1
	cd "$BATS_TEST_TMPDIR" && mkdir m
}

teardown() {
	cd / && unmount_all
	# A SCSI drive would keep its device, and fail every later test.
	[[ ! -e $DEV ]] || badmedia remove t || true
	dmsetup remove_all --force
	[[ ! -e /sys/block/loop0 ]] || losetup -D
}

settle() {
	udevadm settle --timeout="$UDEV_PATIENCE"
}

nothing_left() {
	settle
	equal "$(dmsetup ls)$(losetup -a)$(ls /run/udev/rules.d)" 'No devices found'
	equal "$(echo /dev/loop1??? /sys/block/loop1???)" '/dev/loop1??? /sys/block/loop1???'
}

@test "LVM works on the device, and later neither activates nor reads the image behind it" {
	local options path
	truncate -s 16M image
	path=$(badmedia create t --image image --writable)
	vgcreate -q vg "$path"
	lvcreate -q -n lv -l 2 vg
	fails 1 "/dev/mapper/t is held by /dev/mapper/vg-lv" badmedia remove t
	vgchange -q -an vg
	badmedia remove t

	# The volume starts at 1 MiB.
	echo 'block_size 512 bad 2048 1 1ms' >profile
	for options in --speed=max --as=disk; do
		path=$(badmedia create t --image image --profile profile "$options")
		udevadm trigger --action=change --subsystem-match=block
		settle
		equal "$(dmsetup ls | cut -f1) $(word reads)" 't 0'
		equal "$(pvs --noheadings -o pv_name --all -S vg_name=vg 2>&1 | xargs)" "$path"
		vgchange -q -ay vg --config 'activation/read_only_volume_list=["vg"]'
		[[ $(timed-read -r /dev/vg/lv 0 8) == E*' ok' ]]
		vgchange -q -an vg
		badmedia remove t
	done
	nothing_left
}

# losing STATUS COMMAND...: two in three of the command's requests to udevd are lost, and
# udevadm then exits with STATUS
losing() {
	: >requests
	before_udevadm "if [ \$1 = control ]; then
		echo >>requests
		[ \$((\$(wc -l <requests) % 3)) = 0 ] || exit $1
	fi" "${@:2}"
}

@test "udev stays away although requests to reload its rules are lost" {
	local status path
	mke2fs -q -t ext4 -L precious image 4M &>said
	for status in 0 1; do
		path=$(losing "$status" badmedia create t --image image --as disk 2>said)
		equal "$(<said)" ''
		udevadm trigger --action=change --subsystem-match=block
		settle
		equal "$(word reads)" 0
		contains "$(udevadm info "$path")" UDISKS_IGNORE=1
		contains "$(udevadm info /sys/block/loop1000)" UDISKS_IGNORE=1
		badmedia remove t
		# Or else it would still have the same rules.
		stop_udevd
		start_udevd
	done
	nothing_left
}

@test "create warns if udevd does not take up a rule, but not if it is dead" {
	local udevd
	truncate -s 1M image
	settle
	mapfile -t udevd < <(udevd_pids)
	kill -STOP "${udevd[@]}"
	DM_DISABLE_UDEV=1 badmedia create t --image image &>stuck || echo failed >stuck
	kill -KILL "${udevd[@]}"
	stop_udevd
	DM_DISABLE_UDEV=1 badmedia create second --image image &>dead || echo failed >dead
	stat -c %F /run/udev/control >>dead || true
	start_udevd

	contains "$(<stuck)" 'warning: udev has not confirmed'
	equal "$(xargs <dead)" '/dev/mapper/second socket'
	DM_DISABLE_UDEV=1 badmedia remove t
	DM_DISABLE_UDEV=1 badmedia remove second
	nothing_left
}

@test "a label leads to the damaged device, and to no other" {
	local options path
	mke2fs -q -t ext4 -L precious image 4M &>said
	for options in --speed=max --as=disk; do
		path=$(badmedia create t --image image "$options")
		settle
		[[ ! -e /dev/disk/by-label/precious ]]
		equal "$(blkid -c /dev/null -o device -t LABEL=precious)" "$path"
		mount -r LABEL=precious m
		fails 1 "$path is mounted on $PWD/m" badmedia remove t
		umount m
		badmedia remove t
	done
	nothing_left
}

@test "after dmsetup has removed a device, its loop device is usable again" {
	truncate -s 1M image
	badmedia create t --image image
	[[ -e /sys/block/loop1000/loop && ! -e /dev/loop1000 ]]
	dmsetup remove t
	settle
	losetup /dev/loop1000 image
	losetup -d /dev/loop1000
	badmedia create t --image image
	badmedia remove t
	nothing_left
}

@test "--writable refuses an image that is in use, and names the user" {
	local disk
	disk=$(loop image 2M)
	fails 1 "image is held by $disk" badmedia create t --image image --writable
	dmsetup create live --table "0 8 linear $disk 0"
	fails 1 "in use, so it cannot be --writable"$'\n'"  $disk is held by /dev/mapper/live" \
		badmedia create t --image "$disk" --writable
	dmsetup remove --retry live

	losetup /dev/loop5 "$disk"
	fails 1 "$disk is held by /dev/loop5" badmedia create t --image "$disk" --writable
	losetup -d /dev/loop5
	mke2fs -q -F "$disk"
	mount "$disk" m
	fails 1 "$disk is mounted on $PWD/m" badmedia create t --image "$disk" --writable
	umount m

	contains "$(badmedia create t --image "$disk" --writable 2>&1)" "--devices /dev/mapper/t"
	badmedia remove t
	losetup -d "$disk"
	settle
	badmedia create t --image image --writable
	fails 1 'image is held by /dev/mapper/t' badmedia create second --image image --writable
	badmedia remove t
	nothing_left
}

@test "--partitions makes a device of each, and remove takes all or none" {
	truncate -s 8M image
	printf '%s\n' 2048,2048 4096,,E 6144,4096 | sfdisk -q image
	echo 'block_size 512 bad 0 1 1ms bad 6150 1 1ms' >profile
	contains "$(badmedia create t --image image 2>&1)" '--partitions makes'
	badmedia remove t

	equal "$(badmedia create t --image image --profile profile --partitions 2>said)" /dev/mapper/t
	contains "$(<said)" /dev/mapper/tp5
	udevadm trigger --settle --action=change --sysname-match='dm-*'
	equal "$(badmedia list --json | jq -c '.[] | [.reads, .partitions]')" \
		'[0,["/dev/mapper/tp1","/dev/mapper/tp5"]]'
	equal "$(timed-read -r /dev/mapper/tp5 5 6) $(blockdev --getsz /dev/mapper/tp5)" 'ok EIO 4096'
	exec 9</dev/mapper/tp5
	fails 1 "/dev/mapper/tp5 is open in process $BASHPID" badmedia remove t 9<&-
	exec 9<&-
	[[ -b /dev/mapper/tp1 ]]
	badmedia remove t

	truncate -s 4M image
	contains "$(badmedia create t --image image --partitions 2>&1)" 'tp5: warning: cut short'
	badmedia remove t
	truncate -s 1M blank
	fails 1 'found no partitions' badmedia create t --image blank --partitions
	nothing_left
}
