#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0
# badmedia vm.

load common

@test "a command gets its arguments, input and folder, and returns its output and status" {
	mkdir 'a, folder' && cd 'a, folder'
	# shellcheck disable=SC2016 # for the guest to expand
	run -7 --separate-stderr badmedia vm -- sh -c \
		'echo "$1 $(id -u) $(cat) $(modinfo -F name dm-badmedia)"; echo said >&2; echo kept >in; echo lost >../out; exit 7' \
		sh "it's \$HOME" <<<input
	equal "$output" "it's \$HOME 0 input dm_badmedia"
	# shellcheck disable=SC2154 # set by run
	equal "${stderr##*$'\n'} $(<in)" 'said kept'
	[[ ! -e ../out ]]
}

@test "under --warp ten minutes pass within a time-out of five" {
	# shellcheck disable=SC2016
	run -0 --separate-stderr badmedia vm --warp --timeout 5min -- bash -c 'sleep 600; echo $SECONDS'
	between "$output" 600 700
}

@test "the time-out stops the guest and leaves nothing behind" {
	mkdir tmp
	TMPDIR=$PWD/tmp fails 124 'stopped after 1 s; see --timeout' badmedia vm --timeout 1s -- sleep 999
	equal "$(ls tmp)" ''
}

@test "wrong usage is refused before anything boots" {
	fails 2 'one CPU only' badmedia vm --warp --cpus 2 -- true
	fails 1 'is not a kernel series' badmedia vm --kernel six -- true
}
