# SPDX-License-Identifier: GPL-2.0
# make bench [BENCH='compile read timer load']. docs/performance.md has the method.

.PHONY: bench

bench:
	@scripts/need-packages build vm test bench
	@$(MAKE) -s -j$$(nproc) $(B)/badmedia $(B)/programs/timed-read
	@tests/bench/run $(BENCH)
