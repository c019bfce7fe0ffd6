# SPDX-License-Identifier: GPL-2.0
# Shared by the scripts that prepare a guest.

# shellcheck disable=SC2034 # used by those scripts
CACHE=$(realpath -m "${BADMEDIA_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/badmedia}")

die() {
	echo "badmedia: $*" >&2
	exit 1
}

# apt works on private package lists: the system's may be stale, and need root to update.
APT_OPTIONS=(-qq -o "Dir::State::Lists=$CACHE/apt/lists" -o "Dir::Cache=$CACHE/apt"
	-o APT::Sandbox::User="$(id -un)" -o Acquire::Languages=none
	-o APT::Update::Post-Invoke::= -o APT::Update::Post-Invoke-Success::=)

update_lists() {
	mkdir -p "$CACHE/apt/lists/partial"
	[[ -n $(find "$CACHE/apt" -maxdepth 1 -name updated -mmin -60) ]] && return
	apt-get "${APT_OPTIONS[@]}" update 2>"$CACHE/apt/log" >&2 || true
	compgen -G "$CACHE/apt/lists/*_Packages*" >/dev/null ||
		die "cannot fetch Debian's package lists: $(<"$CACHE/apt/log")"
	touch "$CACHE/apt/updated"
}
