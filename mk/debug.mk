# SPDX-License-Identifier: GPL-2.0
# The kernel tests on a guest with KASAN, UBSAN, lockdep, kmemleak and fault injection.

.PHONY: test-debug

test-debug: test-packages
	@scripts/need-packages debug
	@kernel=$$(tests/debug/build-kernel) && GUEST_WRAPPER=tests/debug/check-leaks \
		GUEST_OPTIONS='--timeout 1h' tests/run "$$kernel"
