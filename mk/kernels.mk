# SPDX-License-Identifier: GPL-2.0
# Other kernels and architectures. Too slow for CI; the scratch roots need root.

.PHONY: test-kernels test-newest-kernel test-cross

test-kernels:
	@scripts/test-kernel 6.1 bookworm
	@scripts/test-kernel 6.12 trixie
	@$(MAKE) -s test-newest-kernel

test-newest-kernel:
	@scripts/scratch-root trixie scripts/test-kernel newest

test-cross:
	@scripts/scratch-root trixie scripts/cross-build 6.12 newest
