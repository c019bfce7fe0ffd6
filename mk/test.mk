# SPDX-License-Identifier: GPL-2.0
# Tests. docs/testing.md describes the suites.

KERNELS ?= 6.1 6.12
UNIT_TESTS := $(patsubst tests/unit/%.c,$(B)/unit/%,$(wildcard tests/unit/*.c))
# Small programs that tests and benchmarks run in the guest.
TEST_PROGRAMS := $(patsubst tests/programs/%.c,$(B)/programs/%,$(wildcard tests/programs/*.c))
TEST_PROGRAMS += $(B)/programs/flip-byte.so

.PHONY: test test-host test-guest test-fidelity guest-programs test-programs test-packages
.SECONDARY: $(UNIT_TESTS:$(B)/unit/%=$(B)/san/tests/unit/%.o)

$(B)/unit/%: $(B)/san/tests/unit/%.o $(SANITIZED_LIBRARY)
	@mkdir -p $(@D)
	$(CC) $(SANITIZE) -o $@ $^ $(TOOL_LIBS) -lcmocka

$(B)/programs/%: tests/programs/%.c
	@mkdir -p $(@D)
	$(CC) -std=gnu11 -D_GNU_SOURCE $(WARNINGS) $(CFLAGS) -o $@ $<

$(B)/programs/%.so: tests/%.c
	@mkdir -p $(@D)
	$(CC) -std=gnu11 -D_GNU_SOURCE $(WARNINGS) $(CFLAGS) -shared -fPIC -o $@ $<

guest-programs: $(B)/badmedia $(TEST_PROGRAMS)

test-programs: guest-programs $(B)/san/badmedia $(UNIT_TESTS)

test-packages:
	@scripts/need-packages build vm test
	@$(MAKE) -s -j$$(nproc) test-programs

test: test-packages
	@tests/run unit cli $(KERNELS)

test-host: test-packages
	@tests/run unit cli

test-guest: test-packages
	@tests/run $(KERNELS)

test-fidelity: test-packages
	@tests/long/fidelity
