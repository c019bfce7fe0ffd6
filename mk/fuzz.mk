# SPDX-License-Identifier: GPL-2.0
# make fuzz [FUZZ='statement recipe ...'] [FUZZ_SECONDS=300]

FUZZ_CC ?= clang
FUZZ_SECONDS ?= 300
FUZZERS := $(patsubst tests/fuzz/%.c,$(B)/fuzz/%,$(wildcard tests/fuzz/*.c))
FUZZ_LIBRARY := $(B)/fuzz/libbadmedia.a
FUZZ_FLAGS = $(TOOL_FLAGS) $(SANITIZE) -fsanitize=fuzzer-no-link

.PHONY: fuzz fuzzers
.SECONDARY: $(FUZZERS:$(B)/fuzz/%=$(B)/fuzz/obj/tests/fuzz/%.o)

$(B)/fuzz/obj/%.o: %.c | libraries
	@mkdir -p $(@D)
	$(FUZZ_CC) $(FUZZ_FLAGS) -MMD -MP -c -o $@ $<

$(FUZZ_LIBRARY): $(addprefix $(B)/fuzz/obj/,$(filter-out userspace/main.o,$(TOOL_OBJECTS)))
	rm -f $@
	$(AR) rcs $@ $^

$(FUZZERS): $(B)/fuzz/%: $(B)/fuzz/obj/tests/fuzz/%.o $(FUZZ_LIBRARY)
	$(FUZZ_CC) $(SANITIZE) -fsanitize=fuzzer -o $@ $^ $(TOOL_LIBS)

fuzzers: $(FUZZERS)

fuzz:
	@scripts/need-packages build fuzz
	@$(MAKE) -s -j$$(nproc) fuzzers
	@tests/fuzz/run $(FUZZ_SECONDS) $(FUZZ)

-include $(shell find $(B)/fuzz/obj -name '*.d' 2>/dev/null)
