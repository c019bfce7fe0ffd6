#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
# "trace". Where files and journals lie is taken from the file systems' own tools.
# kernel: any

load common
load damage

# owners FILTER: each different owner of the requests in the file "requests" that jq's FILTER selects
owners() {
	jq -r "select($1) | .owners[] | .path // .kind" requests | sort -u | xargs
}

# owners_of BLOCK...: what --files calls each, in a direct read of its own
owners_of() {
	badmedia trace t --files m --json -- timed-read "$DEV" "$@" 2>said |
		jq -r 'select(.count == 1) | .owners[] | .path // .kind' | xargs
}

# A read of an old file and a write of a new one are named, each with its offset.
names_files() {
	three_files
	sync m/a m/b m/c
	# The btrfs of Linux 7.3 may answer even a direct read from the cache.
	dd if=m/b iflag=nocache count=0 status=none
	badmedia trace t --files m --json -- sh -c 'dd if=m/b of=/dev/null bs=4K skip=3 count=1 iflag=direct &&
		dd if=data of=m/new bs=64K oflag=direct conv=fsync' >requests 2>said
	equal "$(jq -c 'select(.kind == "read") | .owners[] | select(.path)' requests)" \
		'{"kind":"file","path":"m/b","offset":12288,"length":4096}'
	equal "$(jq -sc 'map(select(.kind == "write") | .owners[] | select(.path)) |
		[(map(.path) | unique), (map(.offset) | min), (map(.length) | add)]' requests)" '[["m/new"],0,65536]'
}

@test "each request has its kind, blocks, result, time and statement" {
	disk 1M --profile - <<<'block_size 512 base 1ms bad 10 1 5ms corrupt 20 1 1ms write_lost 30 1 0s unwritable 40 1 7ms'
	cat >job <<-EOF
		timed-read $DEV 0+2 10 20 >/dev/null
		dd if=/dev/zero of=$DEV seek=30 count=1 oflag=direct conv=fsync status=none
		dd if=/dev/zero of=$DEV seek=40 count=1 oflag=direct 2>/dev/null
		exit 7
	EOF
	run -7 badmedia trace t -- sh job
	equal "$(tr -s ' ' <<<"$output")" 'KIND BLOCK COUNT FUA RESULT TIME STATEMENT
read 0 2 - ok 2 ms -
read 10 1 - failed 5 ms bad 10 1 5ms
read 20 1 - corrupt 1 ms corrupt 20 1 1ms
write 30 1 - lost 0 ns write_lost 30 1 0s
flush 0 0 - ok 0 ns -
write 40 1 - failed 7 ms unwritable 40 1 7ms'

	badmedia reset t
	equal "$(badmedia trace t --json -- timed-read "$DEV" 10 2>said)" \
		'{"seq":1,"kind":"read","block":10,"count":1,"fua":false,"result":"failed","modelled_ns":5000000,"clock_ns":5000000,"statement":"bad 10 1 5ms"}'
	fails 127 'cannot run no-such-program' badmedia trace t -- no-such-program
	fails 1 'not on the device t' badmedia trace t --files . -- touch ran
	[[ ! -e ran ]]
	equal "$(ls /sys/kernel/tracing/instances)" ''
}

@test "without a command it prints as requests come, also behind a SCSI disk, until Ctrl-C" {
	local line
	disk 1M --as disk
	mkfifo lines
	badmedia trace t >lines 2>said 3>&- &
	{
		read -r line
		timed-read /dev/sda 5+3
		read -r line
		kill -INT $!
		wait $!
	} <lines
	equal "$(cut -c-28 <<<"$line" | xargs)" 'read 5 3'
	equal "$(ls /sys/kernel/tracing/instances)" ''
}

@test "lost events are counted, and fail the trace" {
	disk 1M
	# shellcheck disable=SC2016 # for the inner shell
	run -1 --separate-stderr badmedia trace t --json -- sh -c 'kill -STOP $PPID
		echo 8 >$(echo /sys/kernel/tracing/instances/*/buffer_size_kb)
		dd if=$0 of=/dev/null iflag=direct status=none; kill -CONT $PPID' "$DEV"
	# shellcheck disable=SC2154 # run sets it
	contains "$stderr" "badmedia: $((2048 - ${#lines[@]})) events were lost"
}

@test "ext4 and ext3: files, the journal, metadata and free space" {
	local type last
	disk 16M
	for type in ext3 ext4; do
		mke2fs -qF -t $type -b 1024 -J size=4 "$DEV" 2>said
		last=$(debugfs -R 'bmap <8> 4095' "$DEV" 2>said)
		mount "$DEV" m
		names_files
		contains "$(owners '.kind == "write"')" journal
		equal "$(owners_of 2 $((2 * last)) 32766)" 'metadata journal free'
		umount m
	done

	# The blocks of a file that has just gone are not taken for metadata.
	mount "$DEV" m
	echo brief >m/brief
	sync m/brief
	last=$(filefrag -b512 -v m/brief | awk '$1 == "0:" { print $4 + 0 }')
	rm m/brief
	equal "$(owners_of "$last")" free

	# A file that the command deletes keeps its name, and so does one beside the folder.
	mkdir m/folder
	badmedia trace t --files m/folder -- sh -c 'cat m/a >/dev/null && rm m/a && sync -f m' >requests
	contains "$(grep ^read requests)" "$PWD/m/a at 0"
}

@test "XFS: files, the log and metadata" {
	local log
	disk 320M
	mkfs.xfs -q "$DEV"
	log=$(xfs_db -r -c 'sb 0' -c 'p logstart' "$DEV")
	log=$(xfs_db -r -c "convert fsblock ${log##* } daddr" "$DEV")
	mount "$DEV" m
	names_files
	equal "$(owners_of 0 $((${log% *} - 1)) $((${log% *})) 655359)" 'metadata metadata journal free'
}

@test "btrfs: files, also when they are written through the cache, and metadata" {
	disk 128M
	mkfs.btrfs -q "$DEV" >said
	mount "$DEV" m
	names_files
	badmedia trace t --files m --json -- dd if=data of=m/cached conv=fsync >requests 2>said
	equal "$(owners '.kind == "write"')" 'm/cached metadata'
}

@test "FAT in a partition: files, metadata, and what lies outside" {
	truncate -s 8M image
	echo 63 | sfdisk -q image
	disk 8M --partitions
	mkfs.fat /dev/mapper/tp1 >said
	mount /dev/mapper/tp1 m
	names_files
	equal "$(owners '.kind == "write"')" 'm/new metadata'
	equal "$(owners_of 62 63)" 'outside metadata'
}
