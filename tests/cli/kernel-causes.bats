#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
# What the drivers' lines in a kernel log tell about the cause and the place of an error.

load common
load captures

SD='sd 3:0:1:0: [sdb]'
OK='hostbyte=DID_OK driverbyte=DRIVER_OK'

# error KIND DISK SECTOR [FLAGS SEGMENTS]
error() {
	echo "$1 error, dev $2, sector $3 op 0x0:(READ) flags ${4:-0x0} phys_seg ${5:-1} prio class 2"
}

# cdb BLOCK COUNT
cdb() {
	echo "CDB: Read(10) $(printf '2800%08x00%04x00' "$1" "$2" | sed 's/../& /g')"
}

# scsi BLOCK COUNT RESULT [SENSE_LINE]...
scsi() {
	local line
	for line in "FAILED Result: $3" "${@:4}" "$(cdb "$1" "$2")"; do
		echo "$SD tag#4 $line"
	done
}

# taskfile FIRST_TWO_BYTES COUNT LBA
taskfile() {
	printf '%s:%02x:%02x:%02x:%02x/00:00:%02x:%02x:00/40' "$1" "$2" \
		$(($3 & 255)) $(($3 >> 8 & 255)) $(($3 >> 16 & 255)) $(($3 >> 24 & 255)) $(($3 >> 32))
}

# ata BLOCK COUNT STATUS/ERROR FAILED_BLOCK MASK: a queued read
ata() {
	echo "ata2.00: cmd $(taskfile "$(printf '60/%02x' "$2")" 8 "$1") tag 1 ncq dma $(($2 * ${SIZE:-512})) in"
	echo "         res $(taskfile "$3" 0 "$4") Emask $5"
}

# nvme BLOCK COUNT TYPE CODE
nvme() {
	echo "nvme0n1: Read(0x2) @ LBA $1, $2 blocks, I/O Error (sct $3 / sc $4) DNR"
}

# left_out REASON DISK: the log on standard input has errors at 9000 only, and they have that cause
left_out() {
	{ error 'critical medium' "$2" 500 && cat; } >in
	equal "$1: $(rules_of in)" "$1: bad 500 1"
	contains "$(<said)" "$2: errors are left out where $1"
}

@test "the host byte and the sense data, by name or number, rule out the medium" {
	local reason result key code
	while IFS='|' read -r reason result key code; do
		{ scsi 9000 8 "$result" ${key:+"Sense Key : $key [current]" "$code"} && error I/O sdb 9000; } |
			left_out "$reason" sdb
	done <<-END
		the cable|$OK|Aborted Command|Add. Sense: Scsi parity error
		the cable|$OK|0xb|ASC=0x4b ASCQ=0x3
		the cable|$OK|Hardware Error|Add. Sense: Logical unit communication CRC error (Ultra-DMA/32)
		the cable|hostbyte=DID_TRANSPORT_DISRUPTED driverbyte=DRIVER_OK
		a USB bridge|$OK|Hardware Error|Add. Sense: Internal target failure
		a USB bridge|hostbyte=0x07 driverbyte=0x00
		the adapter or drive aborted|hostbyte=0x0b driverbyte=0x00
		the adapter or drive aborted|$OK|Aborted Command|Add. Sense: No additional sense information
		the request timed out|hostbyte=DID_OK driverbyte=DRIVER_TIMEOUT
		the drive was locked|$OK|Data Protect|Add. Sense: Logical unit access not authorized
	END
	lines 'sd 1:0:0:0: SCSI error: return code = 0x8000002' 'sdb: Current: sense key: Aborted Command' \
		'    Additional sense: Scsi parity error' 'end_request: I/O error, dev sdb, sector 9000' |
		left_out 'the cable' sdb
	lines "Dec 27 23:59:59 box kernel: $SD Result: hostbyte=DID_TIME_OUT" \
		"Dec 28 00:00:00 box kernel: $(error I/O sdb 9000)" | left_out 'the request timed out' sdb
	lines 'SCSI error : <1 0 0 0> return code = 0x70000' 'end_request: I/O error, dev sdb, sector 9000' |
		left_out 'a USB bridge' sdb
}

@test "the drive's word for the medium stands, and lines that are mixed go by tag and sector" {
	{
		scsi 100 1 "$OK" 'Sense Key : Medium Error' 'Add. Sense: Id CRC or ECC error' && error I/O sdb 100
		scsi 200 1 "$OK" 'Sense Key : 0x4' 'ASC=0x11 ASCQ=0x0' && error 'critical target' sdb 200
		lines "$SD tag#1 Result: $OK" "$SD tag#2 Result: hostbyte=DID_SOFT_ERROR" \
			"$SD tag#1 Sense Key : Medium Error" "$SD tag#2 $(cdb 400 8)" "$SD tag#1 $(cdb 300 1)"
		error I/O sdb 300 && error I/O sdb 400
	} >in
	equal "$(rules_of in)" 'bad 100 1;bad 200 1;bad 300 1'
	[[ $(<said) != *@(unknown|range)* ]]
}

@test "NVMe's status, libata's registers, and IDE's and MMC's messages rule it out too" {
	{ nvme 9000 8 0x2 0x86 && error 'critical medium' nvme0n1 9000; } | left_out 'the drive was locked' nvme0n1
	{ nvme 9000 8 0x2 0x86 | sed 's/LBA /&\n/' && error 'critical medium' nvme0n1 9000; } |
		left_out 'the drive was locked' nvme0n1
	{ nvme 9000 8 0x3 0x71 && error I/O nvme0n1 9000; } | left_out 'the drive was gone' nvme0n1
	{ ata 9000 8 41/84 9000 '0x410 (ATA bus error) <F>' && error I/O sdb 9000; } | left_out 'the cable' sdb
	{
		ata 9000 8 41/40 9001 '0x4 (timeout)'
		scsi 9000 8 "$OK" 'Sense Key : Medium Error' && error I/O sdb 9000
	} | left_out 'the request timed out' sdb
	{
		lines "ata1.00: cmd $(taskfile a0/00 0 0) tag 0 pio 2048 in" '  Read(10) 28 00 00 00 08 ca 00 00 01 00' \
			"  res $(taskfile 50/00 3 0) Emask 0x10 (ATA bus error)"
		error I/O sr0 9000
	} >in
	fails 1 'sr0: errors are left out where the cable' badmedia compile in
	lines 'hda: dma_intr: error=0x84 { DriveStatusError BadCRC }' 'end_request: I/O error, dev hda, sector 9000' |
		left_out 'the cable' hda
	lines 'hdc: command error: error=0x54 { AbortedCommand LastFailedSense=0x05 }' \
		'end_request: I/O error, dev hdc, sector 9000' | left_out 'the drive was gone' hdc
	lines 'mmcblk1: error -84 transferring data, sector 9000, nr 16, cmd response 0x900, card status 0xb00' \
		'end_request: I/O error, dev mmcblk1, sector 900'{0,8} | left_out 'the cable' mmcblk1
	{ echo 'mmc0: card aaaa removed' && error I/O mmcblk0 9000; } | left_out 'the drive was gone' mmcblk0
	{ echo 'mmcblk0: r/w command failed, status = 0x80000900' && error I/O mmcblk0 9000; } |
		left_out 'the drive was gone' mmcblk0
	{ echo 'mmc0: ADMA error: 0x02000000' && error I/O mmcblk0 9000; } | left_out 'a USB bridge' mmcblk0
	{ echo 'nvme nvme0: frozen state error detected, reset controller' && error I/O nvme0n1 9000; } |
		left_out 'the drive was gone' nvme0n1
	{
		echo 'mmc0: Got data interrupt 0x00000002 even though no data operation was in progress.'
		error I/O mmcblk0 9000
	} | left_out 'a USB bridge' mmcblk0
}

@test "a request that the driver never sent is no bad block" {
	{ echo "$SD tag#0 device offline or changed" && error I/O sdb 9000; } | left_out 'the drive was gone' sdb
	{ echo "$SD tag#0 access beyond end of device" && error I/O sdb 9000; } | left_out 'the drive was gone' sdb
	{ echo 'floppy0: disk absent or changed during operation' && error I/O fd0 9000; } |
		left_out 'the drive was gone' fd0
	{ echo 'sr 1:0:0:0: [sr0] tag#0 unaligned transfer' && error I/O sr0 9001 && error I/O sr0 400; } >in
	equal "$(rules_of in)" 'bad 100 1'
	{ echo 'mount: attempt to access beyond end of device' && error I/O sdb 0 0x800 0 && error I/O sdb 70; } >in
	equal "$(rules_of in)" 'bad 70 1'
}

@test "wrapping changes neither cause nor place, at any width" {
	local width
	{
		scsi 9000 8 "$OK" 'Sense Key : Not Ready [current]' && error I/O sdb 9000
		scsi 9100 8 'hostbyte=DID_OK driverbyte=DRIVER_TIMEOUT' && error I/O sdb 9100
		ata 2000 200 41/40 2150 '0x409 (media error) <F>'
		scsi 2000 200 "$OK" 'Sense Key : Medium Error [current]' && error I/O sdb 2000
		nvme 9200 8 0x2 0x86 && error 'critical medium' nvme0n1 9200
		echo 'nvme nvme1: I/O 7 QID 5 timeout, reset controller' && error I/O nvme1n1 9300
		echo 'print_req_error: I/O error, dev sdc, sector 9400 flags 801'
	} | sed 's/^[^ ]/Mar  1 10:00:00 box kernel: &/' >whole
	for width in $(seq 50 100); do
		fold -sw "$width" whole >in
		equal "$width: $(rules_of in)" "$width: bad 2150 1"
	done
}

@test "a drive that is gone stays so until it is back, and takes no other with it" {
	{
		lines "[ 1.0] $SD Attached SCSI disk" '[ 1.0] sd 4:0:0:0: [sdc] Attached SCSI disk' \
			'[ 50.0] sd 3:0:1:0: rejecting I/O to offline device' "[ 50.0] $(error I/O sdc 70)" \
			"[ 900.0] $(error I/O sdb 10)" "[ 950.0] $SD 4000 512-byte logical blocks" "[ 960.0] $(error I/O sdb 20)"
		lines '[ 1000.0] usb 1-2: USB disconnect, device number 4' "[ 1000.1] $(error I/O sdb 30)" \
			"[ 2000.0] $(error I/O sdb 40)"
		lines '[ 3000.0] nvme nvme1: controller is down; will reset: CSTS=0xffffffff' \
			"[ 3000.0] $(error I/O nvme10n1 50)" "[ 3100.0] $(error I/O nvme1n1 60)" \
			'[ 3101.0] nvme nvme1: 8/0/0 default/read/poll queues' "[ 3102.0] $(error I/O nvme1n1 80)"
	} >in
	equal "$(rules_of in --disk sdb)" 'bad 20 1;bad 40 1'
	contains "$(<said)" 'count as bad blocks although their cause is unknown: 2'
	equal "$(rules_of in --disk sdc)" 'bad 70 1'
	equal "$(rules_of in --disk nvme10n1)" 'bad 50 1'
	equal "$(rules_of in --disk nvme1n1)" 'bad 80 1'
}

@test "a log with only a bad cable is refused, and says so" {
	ata 9000 8 40/00 0 '0x10 (ATA bus error)' >in
	fails 1 'ata2.00: errors are left out where the cable' badmedia compile in
}

@test "an exact address is used if it lies in the request" {
	lines 'hda: read_intr: error=0x40 { UncorrectableError }, LBAsect=1077,' 'sector=1000' \
		'end_request: I/O error, dev hda, sector 1000' \
		'hda: dma_intr: error=0x01 { AddrMarkNotFound }, LBAsect=999999, sector=2000' \
		'end_request: I/O error, dev hda, sector 2000' \
		'hda: dma_intr: error=0x40 { UncorrectableError }, LBAsect=800063, sector=3000' \
		'end_request: I/O error, dev 03:02 (hda), sector 3000' \
		'end_request: I/O error, dev 03:02 (hda), sector 4000' \
		'hda: dma_intr: error=0x40 { UncorrectableError }, LBAsect=5003, sector=5000' >in
	equal "$(rules_of in)" 'bad 1077 1;bad 2000 1;bad 5003 1;bad 800063 1'
	contains "$(<said)" 'without a place on the whole disk are left out: 1'
	lines 'sr 2:0:0:0: [sr0] Sense Key : Medium Error [current]' 'Info fld=0x3e9' \
		'end_request: I/O error, dev sr0, sector 4000' \
		'sr 2:0:0:0: [sr0] Sense Key : Medium Error [current]' 'Info fld=0x0' \
		'end_request: I/O error, dev sr0, sector 8000' >in
	equal "$(profile_of in)" 'block_size 2048;blocks 2001;bad 1001 1;bad 2000 1'
}

@test "libata's lines alone: 28 and 48 bits, large sectors, bystanders, and as syslog joins them" {
	{
		ata 5000000000 64 41/40 5000000009 '0x409 (media error) <F>'
		ata 7000 8 41/40 5000000009 '0x9 (media error)'
		ata 8000 8 41/40 0 '0x409 (media error) <F>'
		ata 9000 16 41/40 9011 '0x409 (media error) <F>' | paste -sd'#' | sed 's/#/#012/'
		lines 'ata2.00: cmd c8/00:00:00:10:00/00:00:00:00:00/e1 tag 0 dma 131072 in' \
			'res 51/40:00:ff:10:00/00:00:00:00:00/e1 Emask 0x9 (media error)'
	} >in
	equal "$(rules_of in)" "bad 8000 1;bad 9011 1;bad $((0x10010ff)) 1;bad 5000000009 1"
	fold -sw 40 in >wrapped
	equal "$(rules_of wrapped)" "$(rules_of in)"
	{ ata 0 8 41/40 $((0x17000000)) 0x409 && ata 0 8 41/40 77 0x409; } | grep res >in
	equal "$(rules_of in)" 'bad 77 1'
	SIZE=4096 ata 1000 32 41/40 1003 '0x409 (media error) <F>' >in
	equal "$(profile_of in)" 'block_size 4096;blocks 1004;bad 1003 1'
}

@test "a port's failures go to the disk behind it, and to no other" {
	{
		ata 100 8 41/40 103 '0x409 (media error) <F>'
		ata 2000 200 41/40 2150 '0x409 (media error) <F>'
		scsi 2000 200 "$OK" 'Sense Key : Medium Error' && error I/O sdb 2000
		ata 3000 8 41/40 3001 '0x409 (media error) <F>' | sed s/ata2/ata5/
	} >in
	equal "$(rules_of in)" 'bad 103 1;bad 2150 1'
	contains "$(<said)" 'also failed on the port ata5.00'
	equal "$(rules_of in --disk ata5.00)" 'bad 3001 1'
}

@test "a shorter failure explains a longer one, unless that was exact; a range is called a range" {
	{
		nvme 1000 256 0x2 0x81 && error 'critical medium' nvme0n1 1000
		nvme 1100 8 0x2 0x81 && error 'critical medium' nvme0n1 1100
		nvme 1103 1 0x2 0x81
		nvme 2000 64 0x2 0x81 && error 'critical medium' nvme0n1 2000
		nvme 2064 1 0x2 0x81
		error 'critical medium' nvme0n1 3000 0x80700 4
		nvme 3024 1 0x2 0x81
	} >in
	equal "$(rules_of in)" 'bad 1103 1;bad 2000 1;bad 2064 1;bad 3024 1'
	contains "$(<said)" 'anywhere in that range of up to 64 blocks: 1'
	{
		scsi 1000 256 "$OK" 'Sense Key : Medium Error' && error 'critical medium' sdb 1010
		scsi 1100 1 "$OK" 'Sense Key : Medium Error' && error 'critical medium' sdb 1100
	} >in
	equal "$(rules_of in)" 'bad 1010 1;bad 1100 1'
	[[ $(<said) != *range* ]]
}

@test "a medium error counts although the block layer's line was suppressed" {
	{
		scsi 1000 64 "$OK" 'Sense Key : Medium Error'
		scsi 2000 64 "$OK" 'Sense Key : Medium Error'
		scsi 2000 64 "$OK" 'Sense Key : Medium Error' && error 'critical medium' sdb 2010
		scsi 3000 64 "$OK" 'Sense Key : Medium Error' | sed 's/Read(10) 28/Write(10) 2a/'
		scsi 4000 64 'hostbyte=DID_ERROR'
	} >in
	equal "$(rules_of in)" 'bad 1000 1;bad 2010 1'
	contains "$(<said)" 'anywhere in that range of up to 64 blocks: 1'
}

@test "CDB bytes on a line of their own are told from the day of the month" {
	lines 'Dec 28 10:00:00 box kernel: '{"$SD CDB:",'Write(10): 2a 00 00 00 01 00 00 00 08 00'} \
		'Dec 28 10:00:00 box kernel: end_request: I/O error, dev sdb, sector '{256,700} >in
	equal "$(rules_of in)" 'bad 700 1'
}
