#!/usr/bin/env bats
# SPDX-License-Identifier: GPL-2.0-or-later
# badmedia vm with no command, on a terminal that script(1) provides.
# shellcheck disable=SC2016 # the guest expands its commands

load common

open_shell() {
	mkfifo keys
	exec 4<>keys
	# The prompts have numbers, since the shell draws one again when the window's size changes.
	printf '%s\n' '#!/bin/sh' 'PS1="ready \#> " HISTFILE= exec bash --norc' >shell
	chmod +x shell
	TERM=dumb SHELL=/bin/sh script -qefc "tty >device; stty rows 31 cols 97; stty -g >before
		SHELL=./shell badmedia vm --timeout 5min $*; echo \$? >status; stty -g >after" \
		/dev/null <keys >screen 3>&- &
	terminal=$!
	prompts=1
	await 'ready 1> '
}

teardown() {
	kill "$terminal" 2>/dev/null || true
}

# await TEXT [TIMES]
await() {
	until (($(grep -o -- "$1" screen | wc -l) >= ${2:-1})); do
		kill -0 "$terminal" || { cat screen && return 1; }
		sleep 0.1
	done
}

# Types a line, and waits for the next prompt.
enter() {
	printf '%b' "$1" >&4
	await "ready $((++prompts))> "
}

# What a user does at any shell.
work() {
	enter 'stty size >size # typed once\r'
	stty -F "$(<device)" rows 40 cols 120
	enter 'stty size >>size\r'
	echo "sh -c 'echo run\"\"ning; exec cat'" >&4
	await running
	enter '\032'
	enter 'jobs >listed\r'
	# Keys that come before the shell has left the terminal to the job would be read raw.
	echo 'echo resu""med; fg' >&4
	await resumed
	printf 'again\r' >&4
	await again 2
	enter '\003'
	enter 'echo $? >interrupted\r'
}

close_shell() {
	printf 'exit 5\r' >&4
	wait "$terminal"
	equal "$(xargs <size), $(<interrupted), $(<status)" '31 97 40 120, 130, 5'
	contains "$(<listed)" Stopped
	equal "$(grep -c 'typed once' screen)" 1
	equal "$(<after)" "$(<before)"
}

@test "uml: the shell has job control, the window's size, one echo and Ctrl-C; its clock waits for the user" {
	open_shell --engine uml
	work
	start=$SECONDS
	enter 'SECONDS=0\r'
	sleep 2
	enter 'echo $SECONDS >idled; sleep 3600\r'
	between "$(<idled)" 0 $((SECONDS - start + 2))
	close_shell
}

@test "so it has under QEMU" {
	open_shell --accel tcg
	work
	close_shell
}
