#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# The shipped udev rule, under the distribution's udevd, with devices made by dmsetup alone.

load common

@test "udev reads a plain device, but not one whose UUID starts with BADMEDIA-" {
	local table='0 4096 badmedia pattern 0 512'
	mkdir -p /run/udev/rules.d
	cp "$TOP/etc/11-dm-badmedia.rules" /run/udev/rules.d/
	/lib/systemd/systemd-udevd --daemon 3>&-
	unset DM_DISABLE_UDEV

	dmsetup create plain --table "$table"
	dmsetup create t --uuid BADMEDIA-t --table "$table"
	udevadm trigger --settle --action=change --sysname-match='dm-*'
	between "$(word reads plain)" 1 1000
	equal "$(word reads)" 0
	equal "$(readlink "$DEV")" ../dm-1
}
