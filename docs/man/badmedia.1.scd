badmedia(1) "dm-badmedia @VERSION@"

# NAME

badmedia - make a block device behave like a damaged disk, CD or floppy
