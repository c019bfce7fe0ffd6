badmedia-profile 1
block_size 2048
blocks 100000
base 1149us
seek 649ns 1
settle 2ms
backward 150
track 30 710ms
slowdown 3 2298us 500
hang 60s
wear 8 16 4000
fatigue 5
jitter 10
group 16
seed 2009
writes heal
errors medium
slow 30 2 710ms
flaky 64 16 1200ms 300ms 1 3
recoverable 96 16 1257ms 536ms 2 1
bad 160 32 1330056us
