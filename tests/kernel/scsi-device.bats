#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
# create --as disk, and the life of a SCSI device of either kind.
# kernel: old and new

load common
load scsi

nothing_left() {
	equal "$(said compgen -G "$CONTROL/*:*")$(said compgen -G '/dev/s[dgr]?')" ''
	equal "$(said compgen -G '/run/udev/rules.d/*')$(said compgen -G '/sys/block/dm-*')" ''
	equal "$(said compgen -G '/sys/block/loop*/loop')" ''
}

# An image of 2048 sectors, with one partition from sector 64.
partitioned() {
	{
		head -c 446 /dev/zero
		printf '\0\0\0\0\x83\0\0\0\x40\0\0\0\0\4\0\0'
		head -c 48 /dev/zero
		printf '\x55\xaa'
		head -c $((2047 * 512)) /dev/urandom
	} >image
}

@test "sg_dd and sg_verify name the block that failed" {
	partitioned
	medium 2048 512 'bad 0 1 1s' 'bad 1234 1 1s'
	drive disk --image image
	equal "$DEV $(word reads)" '/dev/sda 0'
	[[ -b /dev/sda1 ]]
	contains "$(said sg_verify -r --lba=1200 --count=100 "$DEV")" 'reported lba=0x4d2'
	sg_verify -r --lba=1235 --count=813 "$DEV"
	contains "$(said sg_dd -vv if="$DEV" of=/dev/null blk_sgio=1 skip=1200)" 'Info fld=0x4d2 [1234]'
	said sg_dd if="$DEV" of=copy blk_sgio=1 coe=1 >/dev/null
	equal "$(differing image copy 512)" '0 1234'
	contains "$(said sg_raw -R -r 1024 "$DEV" 28 0 0 0 7 ff 0 0 2 0)" 'Logical block address out of range'
	contains "$(said sg_raw -R "$DEV" c7 0 0 0 0 0)" 'Invalid command operation code'
	contains "$(said sg_raw -s 512 -i image /dev/sg0 2a 0 0 0 0 1 0 0 1 0)" 'Write protected'
}

@test "a disk of more than 2^32 blocks" {
	medium 5000000000 4096 'bad 4999999990 1 1s'
	drive disk
	equal "$(results 4999999989 4999999990+5 4999999999)" 'ok ENODATA ok'
	contains "$(said sg_verify -r --16 --lba=4999999980 --count=20 "$DEV")" 'reported lba=0x12a05f1f6'
}

@test "writes reach the image, and heal or fail as the profile says" {
	truncate -s 1M image
	head -c 200K /dev/urandom >data
	medium 2048 512 'bad 300 1 1s' 'writes fail'
	drive disk --image image --writable
	contains "$(said sg_dd -v if=data of="$DEV" blk_sgio=1 bpt=400)" 'Info fld=0x12c [300]'
	say writes heal
	dd if=data of="$DEV" bs=200K oflag=direct conv=fsync status=none
	equal "$(results 300)" ok
	cmp -n 200K data image
}

@test "write faults: a command is one request, and the kernel does not retry it" {
	truncate -s 1M image
	head -c 100K /dev/urandom >data
	medium 2048 512
	drive disk --image image --writable
	say unwritable 150 1 1s write_retry 300 1 1s 0s 2 write_lost 410 3 0s write_slow 700 1 2s flush 3s
	contains "$(said sg_dd -v if=data of="$DEV" blk_sgio=1 bpt=200)" 'Info fld=0x96 [150]'
	cmp -n 1M image /dev/zero
	say reset
	equal "$(results 150 w150 w300 w300 w300) $(word failed_writes)" 'ok EIO EIO EIO ok 3'

	dd if=data of="$DEV" bs=100K seek=2 oflag=direct status=none
	equal "$(differing data <(dd if=image bs=100K skip=2 count=1 status=none) 512)" '10 11 12'
	say reset
	between "$(timed-read "$DEV" w700 f | awk '{ ms += $2 / 1e6 } END { print int(ms) }')" 5000 $((5000 + SLACK_US))
	equal "$(word modelled_ns)" 5000000000
}

@test "corrupt blocks read as they do through dm, and a raw sector's checksum is right for them" {
	head -c 1M /dev/urandom >image
	medium 512 2048 'corrupt 30 3 1ms' 'corrupt 100 1 1ms'
	drive disk --image image
	dd if="$DEV" of=copy bs=1M iflag=direct status=none
	equal "$(differing image copy 2048) $(word corrupted)" '30 31 32 100 4'
	cmp copy /dev/mapper/t
	badmedia remove t

	drive cdrom --image image
	sg_raw -R -r 2352 -o wrong "$DEV" be 0 0 0 0 64 0 0 1 f8 0 0 2>said
	badmedia remove t
	medium 512 2048
	drive cdrom --image copy
	sg_raw -R -r 2352 -o right "$DEV" be 0 0 0 0 64 0 0 1 f8 0 0 2>said
	cmp wrong right
}

@test "a disk that goes offline disappears, and a power cycle brings it back with its wear" {
	medium 100 512 'bad 7 1 1s' 'wear 1 1 2' 'offline 2'
	drive disk
	# The last read comes before the disk's removal, during it, or when its size has become 0.
	[[ $(results 6 7 7 20) == 'ok ENODATA ENODATA '@(EIO|ENODEV|short) ]]
	sleep 1
	equal "$(said compgen -G '/dev/s[dg]?')$(word offline)" 1
	contains "$(badmedia reset --power-cycle t 2>&1)" 'the drive is back as /dev/sda'
	equal "$(results 20 6) $(word worn)" 'ok ENODATA 2'

	results 7
	sleep 1
	[[ ! -e /dev/sda ]]
	say reset
	sleep 3
	equal "$(results 6 7 7)" 'ok ENODATA ENODATA'
	badmedia remove t
	nothing_left
}

@test "a read with FUA, and a verify, do not come from the drive's cache" {
	medium 100 512 'base 1ms' 'cache 50 10us'
	drive disk
	equal "$(results 5 5) $(word hits)" 'ok ok 1'
	sg_raw -R -r 512 "$DEV" 28 8 0 0 0 5 0 0 1 0 &>said
	sg_verify -r --lba=5 "$DEV"
	equal "$(word reads) $(word hits)" '4 1'
}

@test "a group of 8 blocks of 512 bytes is a physical sector, through dm and through SCSI" {
	badmedia create t --profile hdd-512e --as disk
	equal "$(blockdev --getss --getpbsz /dev/mapper/t /dev/sda | xargs)" '512 4096 512 4096'
	contains "$(sg_readcap -R --16 /dev/sda)" 'per physical block exponent=3'
	badmedia remove t
	medium 160 2048 'group 16'
	drive disk
	equal "$(blockdev --getpbsz /dev/mapper/t /dev/sda | xargs)" '2048 2048'
}

@test "status, list, load and remove" {
	medium 100 2048
	drive cdrom --calibrate
	contains "$(badmedia status t)" ' as=cdrom medium=cdrom path=/dev/sr0'
	equal "$(badmedia list --json | jq -c '.[] | [.as, .path, .generic_path, .dm_path, .reads]')" \
		'["cdrom","/dev/sr0","/dev/sg0","/dev/mapper/t",0]'
	contains "$(badmedia list)" /dev/sr0
	medium 100 2048 'base 1ms' 'bad 7 1 1s'
	badmedia load t p
	equal "$(results 6 7)" 'ok ENODATA'
	between "$(word overhead_ns)" 1000 $((SLACK_US * 4000))

	local path
	for path in /dev/sr0 /dev/sg0 /dev/mapper/t; do
		fails 1 'in use' badmedia remove t 9<"$path"
	done
	equal "$(results 6 7)" 'ok ENODATA'
	badmedia remove t
	nothing_left
	rmmod badmedia-scsi
}

@test "a firmware hang runs into the time-out, and a reset recovers the device" {
	local kind result ns
	medium 100 2048 'hang 60s' 'bad 7 1 1s' 'slow 9 1 100s'
	for kind in disk cdrom; do
		drive $kind
		dmesg -C
		# Thrice, since sd takes a disk offline after two.
		timed-read "$DEV" 7 7 7 8 >timings
		while read -r result ns; do
			equal "$result" EIO
			between $((ns / 1000000)) 30000 33000
		done < <(head -n 3 timings)
		contains "$(tail -n 1 timings)" ok
		# A read that is merely slow needs only an abort.
		contains "$(said sg_raw -R -t 10 -r 2048 "$DEV" 28 0 0 0 0 9 0 0 1 0)" DID_TIME_OUT
		equal "$(word reads) $(word waiting) $(dmesg | grep -c 'device reset occurred')" '5 0 3'
		badmedia remove t
	done
}

@test "reset, suspend and remove do not sit out a wait, and lose no read" {
	medium 100 2048 'bad 7 1 14400s'
	drive cdrom
	echo 20000 >/sys/block/sr0/device/timeout
	local start=$SECONDS
	results 7 >result 3>&- &
	await_waiting 1
	say reset
	wait $!
	equal "$(<result)" ENODATA

	results 7 8 >result 3>&- &
	await_waiting 1
	dmsetup suspend t
	sleep 1
	dmsetup resume t
	wait $!
	equal "$(<result) $(word reads)" 'ENODATA ok 2'

	results 7 >result 3>&- &
	await_waiting 1
	badmedia remove t
	wait $!
	equal "$(<result)" ENODATA
	between $((SECONDS - start)) 1 10000
	nothing_left
}

@test "reset ends the waits of queued requests too, and a time-out does not" {
	medium 100 512 'base 20s'
	drive disk
	timed-read -p "$DEV" 10 20 30 40 50 >ended 3>&- &
	sleep 1
	say reset
	wait $!
	equal "$(awk '$1 == "ok" && $2 < 10e9' ended | wc -l)" 5
	between "$(timed-read "$DEV" 60 | cut -d' ' -f2)" 20000000000 21000000000

	say slow 10 1 100s
	equal "$(timed-read -p "$DEV" 10 20 | awk '{ printf "%s %d ", $1, $2 / 1e10 }')" 'EIO 3 ok 5 '
}

@test "a time-out and remove do not wait for a disc's file" {
	local start
	mkdir tree m
	head -c $((400 * 2352)) /dev/urandom >tree/album.bin
	printf '%s\n' 'FILE "album.bin" BINARY' 'TRACK 01 AUDIO' 'INDEX 01 00:00:00' >tree/album.cue
	mke2fs -q -t ext4 -d tree image 4M &>said
	mount -r "$(badmedia create below --image image)" m
	badmedia create t --image m/album.cue --as cdrom
	echo 1 >/proc/sys/vm/drop_caches
	dmsetup message below 0 request 100s

	hold_clock
	start=$SECONDS
	contains "$(said sg_raw -R -t 5 -r 2352 /dev/sr0 be 0 0 0 1 0 0 0 1 10 0 0)" DID_TIME_OUT
	hold_clock
	sg_turs /dev/sr0 || sg_turs /dev/sr0
	badmedia remove t
	between $((SECONDS - start)) 5 90
	dmsetup message below 0 clear
	rmmod badmedia-scsi
	sleep 1
	umount m
	badmedia remove below
}

@test "a read waits out a suspend of any length, and a reset of the drive does not" {
	medium 100 2048 'recoverable 7 1 1ms 1ms 0 1'
	drive disk
	exec 9<"$DEV" 8<>/dev/sg0
	echo 2 >/sys/block/sda/device/timeout
	dmsetup suspend t
	results 7 8 >result 3>&- &
	# Five times what six tries would last.
	sleep 60
	equal "$(<result)" ''
	dmsetup resume t
	wait $!
	equal "$(<result) $(word reads)" 'ok ok 2'

	dmsetup suspend t
	results 8 >result 3>&- &
	sleep 1
	timeout 100 sg_reset -d /dev/sg0
	dmsetup resume t
	wait $!
	exec 9<&- 8<&-
}

@test "remove sees who uses a drive that was deleted and scanned again" {
	mke2fs -q image 1M &>said
	badmedia create t --image image --writable --as disk
	echo 1 >/sys/block/sda/device/delete
	run ! rmmod badmedia-scsi
	echo '- - -' | tee "$CONTROL"/*:*/host*/scsi_host/*/scan
	# It comes back as sdb if the kernel has not yet freed the old name.
	for _ in {1..100}; do
		node=$(compgen -G '/dev/sd?') && break
		sleep 0.1
	done
	mkdir m
	mount "$node" m
	echo precious >m/file
	fails 1 "$node is mounted on $PWD/m" badmedia remove t
	umount m
	badmedia remove t
	equal "$(debugfs -R 'cat file' image 2>said)" precious
	nothing_left
}

@test "load and reset drop the cache of every node" {
	local nodes node
	partitioned
	for nodes in '--as=disk /dev/mapper/t /dev/sda /dev/sda1' '--partitions /dev/mapper/t /dev/mapper/tp1'; do
		badmedia create t --image image "${nodes%% *}" 2>said
		# Linux keeps a device's cache only while it is open.
		exec 7<"${nodes##* }" 8</dev/mapper/t
		[[ $nodes != *sda* ]] || exec 9</dev/sda
		for change in 'load t -' 'reset t'; do
			say clear
			# shellcheck disable=SC2086 # a list
			cat ${nodes#* } >/dev/null
			say bad 100 1 1ms
			# shellcheck disable=SC2086 # a list
			cat ${nodes#* } >/dev/null && badmedia $change <<<'bad 100 1 1ms'
			for node in ${nodes#* }; do
				fails 1 'Input/output error' cat "$node"
			done
		done
		exec 7<&- 8<&- 9<&-
		badmedia remove t
	done
}

@test "list and remove find a drive whose dm device was removed by force" {
	truncate -s 1M image
	medium 512 2048
	drive cdrom --image image
	dmsetup remove --force --deferred t
	equal "$(badmedia list --json | jq -c '.[] | [.name, .path, .wiped]')" '["t","/dev/sr0",true]'
	contains "$(badmedia list)" 'wiped by dmsetup'
	fails 1 "finish with 'badmedia remove'" badmedia reset t
	badmedia remove t
	sleep 1
	nothing_left
	equal "$(ls /dev/mapper)" control
}

@test "a create that fails or is interrupted leaves nothing" {
	head -c 1M /dev/zero >image
	medium 512 2048
	fails 1 'No space left' bash -c 'badmedia create t -p p -i image --as cdrom >/dev/full'
	nothing_left

	# The signal comes while create waits for udev: before the drive exists, and after.
	local verb
	start_udevd
	for verb in info settle; do
		run before_udevadm "[ \$1 != $verb ] || kill -TERM \$PPID" \
			env -u DM_DISABLE_UDEV badmedia create t -p p -i image --as disk
		equal "$verb: $status $output" "$verb: 143 "
		udevadm settle --timeout="$UDEV_PATIENCE"
		nothing_left
	done
	stop_udevd
}

@test "the module refuses bad requests, and its own partition scan is harmless" {
	modprobe -a sd_mod badmedia-scsi
	target 100 512 bad 0 1 1s
	local request number
	number=$(</sys/block/dm-0/dev)
	mkfifo fifo
	for request in '' x "$number" "$number dvd" "$number disk x" "$number cdrom" '1:1 disk' \
		'4350:0 disk' "$number audio" "$number audio 0 0 $PWD/fifo" "$number audio -1 1 /bin/sh" \
		"$number audio 0 99999999999 /bin/sh" "$number audio 0 4 /none"; do
		if echo "$request" 2>/dev/null >"$CONTROL/attach"; then
			equal "accepted '$request'" refused
		fi
	done
	echo "$number disk" >"$CONTROL/attach"
	fails 1 busy bash -c "echo $number disk >$CONTROL/attach"
	equal "$(word reads)" 0

	dmsetup wipe_table t
	equal "$(timed-read -r /dev/sda 1)" EREMOTEIO
	# The kernel closes the disk one timer tick after its partition scan.
	sleep 0.1
	echo "$number" >"$CONTROL/detach"
	dmsetup remove t
	nothing_left
}

@test "udev reads neither a new device, nor one that a client has closed" {
	local kind
	partitioned
	medium 512 2048 'base 1ms'
	start_udevd
	for kind in disk cdrom; do
		if [[ $kind == disk ]]; then drive disk -i image --writable; else drive cdrom -i image; fi
		sg_raw "$DEV" 0 0 0 0 0 0
		udevadm trigger --settle --action=change "$DEV"
		udevadm settle --timeout="$UDEV_PATIENCE"
		contains "$(udevadm info "$DEV")" UDISKS_IGNORE=1
		equal "$kind $(word reads)" "$kind 0"

		# It is our rule that keeps udev away.
		rm /run/udev/rules.d/*
		stop_udevd
		start_udevd
		udevadm trigger --settle --action=change "$DEV"
		between "$(word reads)" 1 1000
		badmedia remove t
	done
	stop_udevd
	nothing_left
}
