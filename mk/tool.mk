# SPDX-License-Identifier: GPL-2.0
# The tool, and the same code under sanitizers for the tests.

PKG_CONFIG ?= pkg-config
LIBRARIES := devmapper jansson zlib gsl

CFLAGS ?= -O2 -g
WARNINGS := -Wall -Wextra -Wshadow -Wmissing-prototypes -Wstrict-prototypes
# Recipes promise the same bytes on every machine: no fused multiply-add.
TOOL_FLAGS = -std=gnu11 -ffp-contract=off -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 \
	-DBADMEDIA_VERSION='"$(VERSION)"' -Iuserspace -Idm-badmedia \
	$(shell $(PKG_CONFIG) --silence-errors --cflags $(LIBRARIES))
TOOL_LIBS = $(shell $(PKG_CONFIG) --libs $(LIBRARIES)) -lcsv -lm
SANITIZE := -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all

CORE_SOURCES := $(wildcard dm-badmedia/core/*.c)
TOOL_SOURCES := $(CORE_SOURCES) $(sort $(wildcard userspace/*.c userspace/*/*.c))
# Text files that the tool carries inside itself; see userspace/util/embedded.h.
EMBEDDED := $(sort $(wildcard profiles/*.recipe rescuers/*.tool userspace/*/*.css))
TOOL_OBJECTS := $(TOOL_SOURCES:.c=.o) $(B)/embedded.o
# Everything but main(), for unit tests to link against.
SANITIZED_LIBRARY := $(B)/san/libbadmedia.a

tool: $(B)/badmedia

.PHONY: libraries
libraries:
	@$(PKG_CONFIG) --exists $(LIBRARIES) || { \
		echo "Missing one of: pkg-config $(LIBRARIES). On Debian, run 'make deps'." >&2; exit 1; }

$(B)/embedded.c: scripts/embed $(EMBEDDED) $(sort $(dir $(EMBEDDED)))
	@mkdir -p $(@D)
	scripts/embed $(EMBEDDED) >$@

$(B)/obj/%.o: %.c | libraries
	@mkdir -p $(@D)
	$(CC) $(TOOL_FLAGS) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<

$(B)/san/%.o: %.c | libraries
	@mkdir -p $(@D)
	$(CC) $(TOOL_FLAGS) $(WARNINGS) $(SANITIZE) -MMD -MP -c -o $@ $<

$(B)/badmedia: $(addprefix $(B)/obj/,$(TOOL_OBJECTS))
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(TOOL_LIBS)

$(SANITIZED_LIBRARY): $(addprefix $(B)/san/,$(filter-out userspace/main.o,$(TOOL_OBJECTS)))
	rm -f $@
	$(AR) rcs $@ $^

$(B)/san/badmedia: $(addprefix $(B)/san/,$(TOOL_OBJECTS))
	$(CC) $(SANITIZE) -o $@ $^ $(TOOL_LIBS)

-include $(shell find $(B)/obj $(B)/san -name '*.d' 2>/dev/null)
