# SPDX-License-Identifier: GPL-2.0-or-later
# Shared by the short and the long tests of power cuts under file systems.

# blank_disk SIZE [FEATURE]...: makes $DEV, of 512-byte blocks, on the file "image"
blank_disk() {
	truncate -s "$1" image
	dmsetup create t --table "0 $(($(stat -c %s image) / 512)) badmedia $(losetup --show -f image) 0 512 ${*:2}"
}

# formatted_disk TYPE: its requests take time, so that a cut can come in the midst of them
formatted_disk() {
	mkdir m
	case $1 in
	ext4) blank_disk 16M && mke2fs -q -t ext4 -b 4096 "$DEV" ;;
	xfs) blank_disk 300M && mkfs.xfs -q "$DEV" ;;
	btrfs) blank_disk 128M && mkfs.btrfs -q "$DEV" ;;
	esac &>said
	say write_slow 0 "$(blockdev --getsz "$DEV")" 5us flush 500us write_cache 65536 50
}

fsck_of() {
	case $1 in
	ext4) e2fsck -fn "$DEV" ;;
	xfs) xfs_repair -n "$DEV" ;;
	btrfs) btrfs check --check-data-csum "$DEV" ;;
	esac
}

# survives TYPE CUTS: after each it mounts, has all that was synced, and passes its fsck
survives() (
	# bats traces every command, which is slow.
	trap - DEBUG
	local cut steps synced=0
	formatted_disk "$1"
	for ((cut = 1; cut <= $2; cut++)); do
		steps=$(cut-files "$cut" t "$1" '') || { echo "at cut $cut" && return 1; }
		fsck_of "$1" &>said || { cat said && echo "at cut $cut" && return 1; }
		synced=$((synced + steps))
		((cut % 50)) || echo "# $1: $cut cuts" >&3
	done
	# The cuts came before the last of the 40 steps.
	between "$synced" "$2" $(($2 * 39))
)
