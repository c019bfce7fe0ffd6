badmedia-tool 1
about Faulty: writes nothing for a block that fails, which shifts all that follows
version dd --version
stage dd if=$DEVICE of=$IMAGE bs=$BLOCK_SIZE iflag=direct conv=noerror
