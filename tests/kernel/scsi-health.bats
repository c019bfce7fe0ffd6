#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
# A disk's health and its ATA commands, as smartctl, hdparm and sg3_utils see them.
# kernel: any

load common
load scsi

# disk [OPTION]...: blocks 1000, 1001 and 3000 are bad, and 500 reads at the second attempt
disk() {
	medium 4096 512 'bad 1000 2 1ms' 'bad 3000 1 1ms' 'recoverable 500 1 1ms 1ms 1 0' "${STATEMENTS[@]}"
	tr '\0' x </dev/zero | head -c 2M >image
	drive disk --image image "$@"
}

smart() {
	said smartctl "$@" "$DEV"
}

# attribute ID: the raw value of one of an ATA disk's attributes
attribute() {
	smart -A | awk -v id="$1" '$1 == id { print $10 }'
}

# The bad blocks in what compile makes of smartctl's output.
compiled() {
	smart "$@" >report
	badmedia compile report --output-format badblocks 2>/dev/null | paste -sd' '
}

self_test_finds_the_first_bad_block() {
	disk "${@:3}"
	contains "$(smart -H)" "$1"
	smart -t long
	[[ $(smart -l selftest) =~ \#\ 1\ .*[Ff]ail.*\ 1000( |$'\n'|$) ]]
	contains "$(smart -H | tr '[:lower:]' '[:upper:]')" "$2"
	equal "$(word reads) $(results 500 500)" '0 ENODATA ok'

	badmedia reset t
	contains "$(smart -H)" "$1"
}

hdparm_tells_the_truth() {
	local write=(hdparm --yes-i-know-what-i-am-doing --write-sector)
	STATEMENTS=('writes fail' 'unwritable 20 1 1ms')
	disk "$@"
	run ! hdparm --read-sector 1000 "$DEV"
	contains "$output" FAILED
	run ! "${write[@]}" 1000 "$DEV"
	run ! "${write[@]}" 20 "$DEV"
	run ! hdparm --read-sector 4096 "$DEV"

	# Where it claims success, the data must bear it out.
	run hdparm --read-sector 10 "$DEV"
	((status)) || contains "$output" '7878 7878'
	read_status=$status
	run "${write[@]}" 10 "$DEV"
	equal "$(dd if="$DEV" iflag=direct skip=10 count=1 status=none | tr -d x | wc -c)" $((status ? 0 : 512))
	outcome="read=$((!read_status)) wrote=$((!status))"
}

@test "a self-test names the first bad block, fails the disk, and uses no attempt" {
	self_test_finds_the_first_bad_block 'Status: OK' 'IMPENDING FAILURE'
}

@test "so it does on an ATA disk" {
	self_test_finds_the_first_bad_block PASSED FAILED --ata
}

@test "fifty bad sectors fail a disk that has never been read, and forty-nine do not" {
	medium 4096 512 'bad 100 49 1ms'
	drive disk
	smartctl -H "$DEV"
	medium 4096 512 'bad 100 49 1ms' 'bad 4095 1 1ms'
	badmedia load t p
	run -8 smartctl -H "$DEV"
}

@test "failed reads are pending until they read, and smartctl's report compiles back to the bad blocks" {
	disk
	equal "$(results 500 500 999 1000 1001 3000)" 'ENODATA ok ok ENODATA ENODATA ENODATA'
	contains "$(smart -x)" 'Pending defect count:3'
	equal "$(compiled -x)" '1000 1001 3000'
}

@test "so it is on an ATA disk, whose error log also keeps the read that recovered" {
	disk --ata
	equal "$(results 999 1000 1001 3000)" 'ok ENODATA ENODATA ENODATA'
	equal "$(attribute 197) $(compiled -x) / $(compiled -a)" '3 1000 1001 3000 / 1000 1001 3000'
	equal "$(results 500) $(attribute 197) $(results 500) $(attribute 197)" 'ENODATA 4 ok 3'
	contains "$(smart -l xerror)" 'UNC at LBA = 0x000001f4 = 500'
	[[ $(smart -x) != *@(checksum|Warning|failed:)* ]]
}

@test "REASSIGN BLOCKS mends a block with zeros, and puts it in the grown defect list" {
	disk --writable
	sg_reassign --address=1001,7 "$DEV"
	equal "$(results 1000 1001 7)" 'ENODATA ok ok'
	dd if="$DEV" iflag=direct skip=1001 count=1 status=none | cmp - <(head -c 512 /dev/zero)
	equal "$(dd if="$DEV" iflag=direct skip=7 count=1 status=none | tr -d x | wc -c)" 0
	contains "$(sg_reassign --grown "$DEV")" 'grown defect list: 2'
	contains "$(smart -a)" 'Elements in grown defect list: 2'
	run ! sg_reassign --address=1000,4096 "$DEV"
	equal "$(results 1000)" ENODATA
}

# The byte of the error recovery page that starts with AWRE.
recovery_bits() {
	sg_modes --dbd --page=1 --raw "$DEV" | od -An -tx1 -j10 -N1
}

@test "with 'writes heal', AWRE is set and a write moves a pending sector to the reallocated ones" {
	STATEMENTS=('writes heal')
	disk --writable --ata
	equal "$(recovery_bits) $(results 1000 3000) $(attribute 197) $(attribute 5)" ' 80 ENODATA ENODATA 2 0'
	contains "$(hdparm --yes-i-know-what-i-am-doing --write-sector 1000 "$DEV")" succeeded
	equal "$(results 1000) $(attribute 197) $(attribute 5)" 'ok 1 1'
}

@test "hdparm reads and writes the good sectors of an ATA disk, and fails on the others" {
	hdparm_tells_the_truth --ata --writable
	equal "$outcome" 'read=1 wrote=1'
	contains "$(hdparm -I "$DEV")" 'Checksum: correct'
}

@test "hdparm claims no write on a disk that is write-protected" {
	hdparm_tells_the_truth --ata
	equal "$outcome" 'read=1 wrote=0'
}

@test "hdparm claims nothing on a disk that is not ATA" {
	hdparm_tells_the_truth --writable
	equal "$outcome" 'read=0 wrote=0'
}

@test "a pass-through read returns the failing address in its registers" {
	disk --ata
	# READ DMA EXT of 16 sectors from 992 (3e0h)
	run ! sg_raw -R -r 8k "$DEV" 85 0d 0e 0 0 0 10 0 e0 0 03 0 0 40 25 0
	contains "$output" 'error=0x40'
	contains "$output" 'lba=0x0000000003e8'
}

@test "random commands, sent by a real client, leave each kind of drive working" {
	local kind
	for kind in 'disk --writable --image image' 'disk --writable --image image --ata' cdrom; do
		medium 1024 2048 'bad 20 5 1us' 'writes heal'
		truncate -s 2M image
		# shellcheck disable=SC2086 # a kind comes with its options
		drive $kind
		between "$(random-commands "$DEV" "${STRESS_COMMANDS:-5000}")" 50 1000000
		badmedia reset t
		equal "$(results 0 20)" 'ok ENODATA'
		badmedia remove t
	done
}
