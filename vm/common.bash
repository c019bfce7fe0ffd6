# SPDX-License-Identifier: GPL-2.0
# Shared by the scripts that prepare a guest.

# shellcheck disable=SC2034 # used by those scripts
CACHE=$(realpath -m "${BADMEDIA_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/badmedia}")

die() {
	echo "badmedia: $*" >&2
	exit 1
}
