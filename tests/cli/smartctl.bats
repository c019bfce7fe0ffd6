#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
# smartctl's output, as text and as JSON.

load common
load captures

unc() {
	printf '  40 51 08 00 00 00 e0  Error: UNC at LBA = 0x%08x = %d\n' "$1" "$1"
}

@test "-x gives the size, the physical sectors and the unreadable ones, in text and JSON alike" {
	local file
	for file in ata-x.txt ata-x.json; do
		equal "$(profile_of "$CAPTURES/$file")" \
			'block_size 512;blocks 7814037168;group 8;bad 6000 1;bad 7000 2;bad 5000000000 1'
		contains "$(<said)" 'left out if a newer extended test passed: 1'
		contains "$(<said)" 'errors other than unreadable sectors are left out: 3'
		contains "$(<said)" 'counts 240 pending sectors'
		contains "$(<said)" 'lower bound'
	done
	equal "$(badmedia info "$CAPTURES/ata-x.txt" --json 2>said | jq -c '[.format, .lower_bound]')" '["smartctl",true]'
}

@test "SCSI and NVMe drives, as text" {
	equal "$(profile_of "$CAPTURES/scsi.txt")" 'block_size 4096;blocks 100000;bad 256 1;bad 512 1;bad 5000 1'
	equal "$(profile_of "$CAPTURES/nvme.txt")" 'block_size 512;blocks 1000000;bad 81920 2;bad 90000 1'
}

@test "SCSI and NVMe drives, as JSON" {
	echo '{"smartctl":{},"logical_block_size":520,"user_capacity":{"bytes":520000},
		"scsi_self_test_0":{"code":{"value":2},"result":{"value":7},"lba_first_failure":{"value":5},"sense_key":{"value":3}},
		"scsi_background_scan":{"result_1":{"lba":7,"sense_key":{"value":3},"reassign_status":{"value":1}},
		"result_2":{"lba":9,"sense_key":{"value":3},"reassign_status":{"value":2}}}}' >in
	equal "$(profile_of in)" 'block_size 512;blocks 1000;bad 5 1;bad 7 1'
	echo '{"smartctl":{},"nvme_error_information_log":{"table":[
		{"status_field":{"status_code_type":2,"status_code":129},"lba":{"value":11}},
		{"status_field":{"status_code_type":0,"status_code":2},"lba":{"value":13}}]},
		"nvme_self_test_log":{"table":[{"self_test_result":{"value":7},"lba":15}]}}' >in
	equal "$(rules_of in)" 'bad 11 1;bad 15 1'
	{ echo '# smartctl -xj /dev/sda' && cat "$CAPTURES/ata-x.json"; } >in
	contains "$(profile_of in)" 'blocks 7814037168;group 8;bad 6000 1;'
	head -n 5 "$CAPTURES/ata-x.json" >in
	fails 1 'in:6: ' badmedia compile in
}

@test "rows alone are known by their shape, and --block-size states their sectors" {
	grep '^# ' "$CAPTURES/ata-x.txt" >in
	equal "$(profile_of in)" 'block_size 512;blocks 6001;bad 6000 1'
	contains "$(<said)" 'an LBA is taken as 512 bytes'
	printf '%5d %18d %8s\n' 0 7000 512 1 7002 4096 >in
	equal "$(profile_of in --block-size 4096)" 'block_size 4096;blocks 7003;bad 7000 1;bad 7002 1'
	equal "$(profile_of in --block-size 1024)" 'block_size 1024;blocks 3502;bad 3500 2'
	lines '0 70000000 4096' '1 70000002 4096' >in
	fails 1 "if they are smartctl's pending defects (index, LBA, hours), give --format smartctl" badmedia compile in
	equal "$(rules_of in --format smartctl)" 'bad 70000000 1;bad 70000002 1'
}

@test "the old error log's 28-bit addresses are not trusted blindly" {
	{
		lines 'User Capacity: 1,024,000,000,000 bytes' 'Sector Size: 512 bytes logical/physical'
		unc $((0x0fffffff))
		unc $((0x02345678))
		unc 1000
		echo "# 1  Short offline       Completed: read failure       90%       910         $((0x12345678))"
	} >in
	equal "$(rules_of in)" "bad 1000 1;bad $((0x12345678)) 1"
	contains "$(<said)" 'keeps only 28 bits'
	contains "$(<said)" 'without a usable address are left out: 1'
	{ echo 'User Capacity: 80,000,000,000 bytes' && unc 1000; } >in
	equal "$(rules_of in)" 'bad 1000 1'
	[[ $(<said) != *'28 bits'* ]]
}

@test "a healthy drive gives a healthy disk, but damage without an address is refused" {
	lines 'User Capacity: 512,000 bytes' 'SMART Error Log Version: 1' 'No Errors Logged' >in
	equal "$(profile_of in)" 'block_size 512;blocks 1000'
	echo '197 Current_Pending_Sector  0x0032   200   200   000    Old_age   Always       -       8' >>in
	fails 1 'names no unreadable sector' badmedia compile in
}

@test "two drives, a kernel log or a broken row in one file is an error" {
	cat "$CAPTURES"/{ata-x,scsi}.txt >in
	fails 1 'a second drive starts here' badmedia compile in
	cat "$CAPTURES"/{nvme.txt,kernel.log} >in
	fails 1 'in:21: a kernel message' badmedia compile in
	fold -sw 50 "$CAPTURES/ata-x.txt" | grep -A9 '^# 1' | sed '1i smartctl 7.3' >in
	fails 1 "in:2: expected a self-test's whole row" badmedia compile in
	paste -sd' ' "$CAPTURES/ata-x.txt" >in
	fails 1 'in:1: the line breaks' badmedia compile in
	sed 's/ 7001 / 70x1 /' "$CAPTURES/ata-x.txt" >in
	fails 1 "in:44: expected a pending defect's" badmedia compile in
}

# summary_entry RESULT_ROW COMMAND_ROW...
summary_entry() {
	lines '  ER ST SC SN CL CH DH' '  -- -- -- -- -- -- --' "  $1" '' '  CR FR SC SN CL CH DH DC   Powered_Up_Time'
	printf '  %s      01:00:00.000  SOME COMMAND\n' "${@:2}"
}

@test "an error named after a later command counts if a read covers it, and so does address 0" {
	local write='61 08 00 00 70 00 40 00'
	{
		summary_entry '40 41 00 05 10 00 40  Error: WP at LBA = 0x00001005 = 4101' "$write" '60 08 08 00 10 00 45 00'
		summary_entry '40 41 00 08 20 00 40  Error: WP at LBA = 0x00002008 = 8200' "$write" '60 08 08 00 20 00 40 00'
		summary_entry '40 51 00 00 70 00 e0  Error: WP at LBA = 0x00007000 = 28672' \
			'ca 00 08 00 70 00 e0 00' 'c8 00 08 00 70 00 e0 00'
		summary_entry '40 41 00 00 00 00 40  Error: UNC at LBA = 0x00000000 = 0' '60 08 00 00 00 00 45 00'
		summary_entry '84 51 00 00 30 00 e0  Error: ICRC, ABRT at LBA = 0x00003000 = 12288' 'c8 00 08 00 30 00 e0 00'
		lines '  40 -- 51 00 00 00 01 00 00 01 ff 40 00  Error: WP at LBA = ' '0x1000001ff = 4294967807' \
			'  61 00 08 00 00 00 00 00 00 70 00 40 00  01:00:00.000  WRITE FPDMA QUEUED' \
			'  60 02 00 00 08 00 01 00 00 00 00 40 00  01:00:00.000  READ FPDMA QUEUED'
	} >in
	equal "$(rules_of in)" 'bad 4101 1;bad 4294967807 1'
	contains "$(<said)" 'other than unreadable sectors are left out: 3'
	contains "$(<said)" 'fault of the cable, plugs or power: 1'
	contains "$(<said)" 'without a usable address are left out: 1'
	summary_entry '40 41 00 00 00 00 40  Error: UNC at LBA = 0x00000000 = 0' '60 08 00 00 00 00 40 00' >in
	equal "$(rules_of in)" 'bad 0 1'
}

# extended_entry RESULT READ: an unreadable sector after a read of 8, each as six bytes
extended_entry() {
	printf '  40 -- 51 00 00 %s 40 00  Error: UNC at LBA = 0x%s = %d\n' "$1" "${1// /}" "0x${1// /}"
	printf '  60 00 08 00 00 %s 40 00  01:00:00.000  READ FPDMA QUEUED\n' "$2"
}

@test "an address that lacks its low half is unknown" {
	{
		extended_entry '00 02 17 00 00 00' '00 02 17 45 67 80'
		extended_entry '00 02 18 00 00 00' '00 02 17 ff ff fc'
	} >in
	equal "$(rules_of in)" "bad $((0x218000000)) 1"
	contains "$(<said)" 'without a usable address are left out: 1'
}

@test "an address with its bytes in the wrong order is put right, where the log proves that" {
	local size='User Capacity: 500,107,862,016 bytes'
	# 0x234512 shows as 0x45002312, which is also on this disk.
	{ echo "$size" && extended_entry '00 00 45 00 23 12' '00 00 00 23 45 10'; } >in
	equal "$(rules_of in)" "bad $((0x234512)) 1"
	contains "$(<said)" 'wrong order'

	{ echo "$size" && extended_entry '00 00 25 00 23 12' '00 00 25 00 23 10'; } >in
	equal "$(rules_of in)" "bad $((0x25002312)) 1"
	equal "$(grep -c 'wrong order' said)" 0
	extended_entry '00 11 33 00 22 44' '00 11 33 00 22 40' >>in
	equal "$(rules_of in)" "bad $((0x232512)) 1;bad $((0x11223344)) 1"
}

@test "text and JSON agree on entries without a description" {
	local file lba
	for lba in 02 09; do
		summary_entry "40 51 00 $lba 10 00 41" 'ea 00 00 00 00 00 a0 00' '60 08 00 00 10 00 41 00'
	done >text
	jq -n '{ smartctl: {}, ata_smart_error_log: { summary: { table: [ (4098, 4105) | {
		completion_registers: { error: 64, status: 81, count: 0, lba: ., device: 65 },
		previous_commands: [ { registers: { command: 234, features: 0, count: 0, lba: 0, device: 160 } },
			{ registers: { command: 96, features: 8, count: 0, lba: 4096, device: 65 } } ] } ] } } }' >json
	for file in text json; do
		equal "$(rules_of $file)" "bad $((0x1001002)) 1"
		contains "$(<said)" 'without a usable address are left out: 1'
	done
}

@test "NVMe errors: rows without their header, and nvme-cli's text and JSON with or without the phase" {
	lines '  0   12     1  0x0310  0x4503      -    7001     1     -' \
		'  1   11     0  0x1004  0x4004  0x028       9     0     -  Invalid Field in Command' >in
	equal "$(rules_of in)" 'bad 7001 1'
	printf 'error_count\t: 1\nstatus_field\t: %s\nlba\t\t: %s\nnsid\t\t: 0x1\n' '0xc503(READ_ERROR: lost)' 0x10 \
		'0x4281 (Unrecovered Read Error)' 0x20 '0x4286(Access Denied)' 0x30 '0(SUCCESS)' 0 >in
	equal "$(rules_of in)" 'bad 16 1;bad 32 1'
	contains "$(<said)" 'other than unreadable sectors are left out: 1'
	jq -n '{ errors: [ [17666, 16], [17025, 32], [8194, 48], [0, 0] | { status_field: .[0], lba: .[1] } ] }' >in
	equal "$(rules_of in)" 'bad 16 1;bad 32 1'
	contains "$(<said)" 'other than unreadable sectors are left out: 1'
}
