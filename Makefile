# SPDX-License-Identifier: GPL-2.0
#
# make [KDIR=headers]	the modules and build/badmedia
# make install		see mk/install.mk; "make deb" builds Debian packages
# make demo		rescue a damaged floppy in a throw-away VM
# make test		the test suites
# make lint		linters and type checks
#
# Each file in mk/ holds the rules for one further job.

VERSION := 0.1.0
B := build
KDIR ?= /lib/modules/$(shell uname -r)/build

.PHONY: all tool modules deps clean demo
.DELETE_ON_ERROR:

# The tool and its VM need no headers, so their absence is an error only on request.
NO_HEADERS := $(filter file,$(origin KDIR)$(wildcard $(KDIR)/Makefile))
ifdef NO_HEADERS
all: tool
	@echo "Built $(B)/badmedia. No modules: $(KDIR) has no kernel headers."
	@echo "Install them or set KDIR; '$(B)/badmedia vm' works without."
else
all: tool modules
endif

# BTF would make pahole a requirement, for nothing that we need.
modules:
	@test -e $(KDIR)/Makefile || { echo "$(KDIR) has no kernel headers; set KDIR." >&2; exit 1; }
	$(MAKE) -C $(KDIR) M=$(CURDIR) CONFIG_DEBUG_INFO_BTF_MODULES= modules

deps:
	@scripts/need-packages build

demo:
	@scripts/need-packages build vm demo
	@$(MAKE) -s -j$$(nproc) tool
	@scripts/demo

clean:
	rm -rf $(B) Module.symvers modules.order
	find . -path ./.git -prune -o -type f \( -name '*.o' -o -name '*.ko' -o -name '*.mod' \
		-o -name '*.mod.c' -o -name '.*.cmd' \) -exec rm -f {} +

include mk/tool.mk $(filter-out mk/tool.mk,$(wildcard mk/*.mk))
