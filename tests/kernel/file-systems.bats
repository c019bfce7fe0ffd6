#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
# "damage" and "files" on btrfs, NTFS, exFAT and UDF. What is damaged is judged by reading.
# kernel: any

load common
load damage

# mount_as TYPE [OPTION]...
mount_as() {
	grep -qw "$1" /proc/filesystems || modprobe "$1" 2>/dev/null || skip "this kernel has no $1"
	mount -i -t "$@" "$DEV" m
}

# unreadable_pages FILE ORIGINAL: their numbers. Through the cache, a large folio would fail whole.
unreadable_pages() {
	echo 3 >/proc/sys/vm/drop_caches
	dd if="$1" of=copy bs=4K iflag=direct conv=noerror,sync status=none 2>/dev/null || true
	cmp -l copy "$2" | awk '!seen[page = int(($1 - 1) / 4096)]++ { printf "%s ", page }'
}

# A file with a hole, whose last block is partly used, and one that fits into its inode.
odd_files() {
	head -c 5000 data | dd of=m/holed bs=4K seek=256 status=none
	echo tiny >m/tiny
	fails 1 'its data are in its inode' badmedia damage t --file m/tiny
	contains "$(badmedia damage t --file m/holed 2>&1)" 'bytes are in holes'
	equal "$(badmedia files t m | tail -n +2 | xargs)" '1048576 5000 bad m/holed'
	fails 1 'Input/output error' tail -c 1 m/holed
	cat m/a m/b m/c | cmp - <(cat data data data)
}

@test "btrfs, with a subvolume, a reflink and writes that go elsewhere" {
	disk 128M
	mkfs.btrfs -q "$DEV" >said
	mount_as btrfs
	hits_only_b
	odd_files

	btrfs -q subvolume create m/sub
	cp data m/sub/d
	badmedia damage t --file m/sub
	fails 1 'Input/output error' cat m/sub/d
	contains "$(badmedia files t m | xargs)" '0 65536 bad m/sub/d'
	cp --reflink m/a m/twin
	fails 1 'shares its blocks' badmedia damage t --file m/a

	fails 1 'would write its new data to other blocks' badmedia damage t --file m/b --kind unwritable
	touch m/in-place
	chattr +C m/in-place
	cp data m/in-place
	badmedia damage t --file m/in-place --kind unwritable
	fails 1 'Input/output error' dd if=data of=m/in-place bs=4K oflag=direct conv=notrunc
	badmedia damage t --undo
}

@test "btrfs: both copies of duplicated data, and compressed data in whole pieces" {
	disk 256M
	mkfs.btrfs -q -d dup "$DEV" >said
	mount_as btrfs -o compress=zlib
	hits_only_b

	seq 100000 | head -c 384K | tee text m/other >m/text
	badmedia damage t --file m/text --offset 200K --length 1
	equal "$(badmedia files t m | tail -n +2 | xargs)" '131072 131072 bad m/text'
	equal "$(unreadable_pages m/text text)" "$(seq -s' ' 32 63) "
	cmp m/other text
}

@test "btrfs on several devices: stripes are followed, and a copy elsewhere is pointed out" {
	disk 512M
	local part profile parts=()
	# Only then can mkfs tell the kernel of all the devices.
	modprobe btrfs
	for part in 0 1 2 3; do
		dmsetup create "part$part" --table "0 262144 linear $DEV $((part * 262144))"
		parts+=("/dev/mapper/part$part")
	done
	head -c 1M /dev/urandom >big
	for profile in raid0 raid10; do
		mkfs.btrfs -qf -d $profile -m raid1 "${parts[@]}" >said
		mount "${parts[0]}" m
		cp big m
		badmedia damage t --file m/big --offset 572K --length 8K
		equal "$profile $(unreadable_pages m/big big)" "$profile 143 144 "
		badmedia damage t --undo
		umount m
	done

	truncate -s 128M other
	mkfs.btrfs -qf -d raid1 -m raid1 "${parts[0]}" "$(losetup --show -f other)" >said
	mount "${parts[0]}" m
	cp big m
	contains "$(badmedia damage t --file m/big 2>&1)" 'from its other devices too'
	equal "$(badmedia files t m | tail -n +2 | xargs)" '0 1048576 bad m/big'
}

@test "NTFS, with the kernel's driver" {
	disk 16M
	mkfs.ntfs -qQ "$DEV" >said 2>&1
	mount_as ntfs3 -o sparse
	hits_only_b
	odd_files
}

@test "NTFS, with ntfs-3g" {
	disk 16M
	mkfs.ntfs -qQ "$DEV" >said 2>&1
	ntfs-3g "$DEV" m 3>&-
	three_files
	badmedia damage t --file m/b --offset 8K --length 8K
	fails 1 'Input/output error' cat m/b
	equal "$(badmedia files t m | tail -n +2 | xargs)" '8192 8192 bad m/b'
	cat m/a m/c | cmp - <(cat data data)
	badmedia damage t --file m/b --undo
	cmp m/b data
	odd_files
}

@test "exFAT" {
	disk 16M
	mkfs.exfat -c 32K "$DEV" >said
	mount_as exfat
	hits_only_b
}

@test "UDF" {
	disk 16M
	mkudffs "$DEV" >said
	mount_as udf
	hits_only_b
	odd_files
}
