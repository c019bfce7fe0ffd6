# One pass, a block at a time: 397 good blocks of 1 ms and 3 bad ones of 2 s.
badmedia-profile 1
block_size 2048
blocks 400
base 1ms
bad 100 1 2s
bad 200 2 2s
