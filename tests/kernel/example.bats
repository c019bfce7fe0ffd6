#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
# What the manual tells users to do: its examples, and the udev rule.
# kernel: any

load common
load damage

@test "the example for test suites passes ddrescue with direct reads, and fails it without" {
	run "$TOP/docs/examples/test-imager" ddrescue -q -d -r2
	equal "$status: ${output%% *}" "0: ok:"
	# Block 100's page starts at block 96, whose random data may begin with a few zeros.
	run "$TOP/docs/examples/test-imager" ddrescue -q -r2
	equal "$status" 1
	between "$(sed -n 's/.* differ: [a-z]* \([0-9]*\),.*/\1/p' <<<"$output")" \
		$((96 * 512 + 1)) $((96 * 512 + 16))
}

@test "a power cut empties a file that was not synced" {
	# Under QEMU 30 s can pass while a command is fetched from the host.
	echo 8640000 >/proc/sys/vm/dirty_writeback_centisecs
	example 'A power cut'
	echo 500 >/proc/sys/vm/dirty_writeback_centisecs
}

@test "PostgreSQL recovers from a failed fsync, unless it retries" {
	[[ $(command -v pg_config) && -x $(pg_config --bindir)/initdb ]] || skip 'needs postgresql'
	example PostgreSQL
}

@test "the reads in badmedia-profile(5) take the times that it gives" {
	local page=$TOP/docs/man/badmedia-profile.5.scd reads
	mapfile -t reads < <(awk '$3 ~ /^(ok|EIO)$/ { print $1 "+" $2, $3, $4 + 0 }' "$page")
	equal "${#reads[@]}" 5
	target 2400 512
	awk '/^```/ { block++; next } block == 1' "$page" | xargs dmsetup message t 0
	takes "${reads[@]}"
}

@test "udev reads a plain device, but not one whose UUID starts with BADMEDIA-" {
	local table='0 4096 badmedia pattern 0 512'
	mkdir -p /run/udev/rules.d
	cp "$TOP/userspace/device/11-dm-badmedia.rules" /run/udev/rules.d/
	start_udevd
	unset DM_DISABLE_UDEV

	dmsetup create plain --table "$table"
	dmsetup create t --uuid BADMEDIA-t --table "$table"
	udevadm trigger --settle --action=change --sysname-match='dm-*'
	between "$(word reads plain)" 1 1000
	equal "$(word reads)" 0
	equal "$(readlink "$DEV")" ../dm-1
}
