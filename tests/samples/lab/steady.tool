badmedia-tool 1
about Reads each block once, and pads what fails
version dd --version
stage dd if=$DEVICE of=$IMAGE bs=$BLOCK_SIZE iflag=direct conv=noerror,sync
accept 0
