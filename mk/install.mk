# SPDX-License-Identifier: GPL-2.0
#
# make install [PREFIX=/usr/local] [DESTDIR=]	the tool, and the modules if there are headers
# make install-tool, install-modules		one of the two
# make install-dkms				modules that DKMS rebuilds for every new kernel
# make uninstall, uninstall-dkms

PREFIX ?= /usr/local
UDEVDIR ?= $(PREFIX)/lib/udev
MANDIR ?= $(PREFIX)/share/man
DOCDIR ?= $(PREFIX)/share/doc/badmedia
SCDOC ?= scdoc

# The tool looks for this folder beside its own.
DATA = $(DESTDIR)$(PREFIX)/share/badmedia
COMPLETION = $(DESTDIR)$(PREFIX)/share/bash-completion/completions/badmedia
DKMS_SOURCE = $(DESTDIR)/usr/src/dm-badmedia-$(VERSION)
KERNEL_RELEASE = $(shell cut -s -d'"' -f2 $(KDIR)/include/generated/utsrelease.h)

MODULES := $(shell sed -n 's/^BUILT_MODULE_NAME.*="\(.*\)"/\1.ko/p' dkms.conf)
MODULE_SOURCES := Kbuild $(sort $(shell find dm-badmedia -name '*.[ch]' ! -name '*.mod.c'))
UDEV_RULES := $(wildcard etc/*.rules)
PAGES := $(patsubst docs/man/%.scd,%,$(wildcard docs/man/*.scd))
DOCS := README.md $(sort $(shell find docs -type f ! -path 'docs/man/*'))

# $(call install-tree,FOLDER,FILES): copies with their paths; only scripts stay executable
install-tree = for file in $(2); do \
	install -D -m $$(test -x $$file && echo 755 || echo 644) $$file "$(1)/$$file" || exit; done
page-path = $(DESTDIR)$(MANDIR)/man$(subst .,,$(suffix $(1)))/$(1)

.PHONY: man install install-tool install-modules install-dkms install-dkms-source
.PHONY: uninstall uninstall-dkms

man: $(PAGES:%=$(B)/man/%)

$(B)/man/%: docs/man/%.scd Makefile
	@command -v $(SCDOC) >/dev/null || { \
		echo "The manual pages need scdoc. On Debian, run 'make deps'." >&2; exit 1; }
	@mkdir -p $(@D)
	sed '1s/@VERSION@/$(VERSION)/' $< | $(SCDOC) >$@

install: install-tool
ifdef NO_HEADERS
	@echo "Installed the tool. No modules: $(KDIR) has no kernel headers."
else
	@if [ -n "$(DESTDIR)" ] || [ -w /lib/modules ]; then $(MAKE) install-modules; \
	else echo "Installed the tool. The modules need root: sudo make install-modules"; fi
endif

install-tool: tool man
	install -D -m 755 $(B)/badmedia "$(DESTDIR)$(PREFIX)/bin/badmedia"
	install -D -m 644 etc/completion.bash "$(COMPLETION)"
	install -D -m 644 -t "$(DESTDIR)$(UDEVDIR)/rules.d" $(UDEV_RULES)
	$(foreach page,$(PAGES),install -D -m 644 $(B)/man/$(page) "$(call page-path,$(page))" &&) true
	rm -rf "$(DATA)"
	@$(call install-tree,$(DATA),$(MODULE_SOURCES) $(wildcard vm/*))
	@$(call install-tree,$(DESTDIR)$(DOCDIR),$(DOCS))

install-modules: modules
	install -D -m 644 -t "$(DESTDIR)/lib/modules/$(KERNEL_RELEASE)/extra" *.ko
	$(if $(DESTDIR),,PATH="$$PATH:/sbin" depmod $(KERNEL_RELEASE))

install-dkms-source:
	rm -rf "$(DKMS_SOURCE)"
	@$(call install-tree,$(DKMS_SOURCE),$(MODULE_SOURCES) dkms.conf)

# DKMS would keep what it built from older sources of the same version, so those go first.
install-dkms: uninstall-dkms
	@$(MAKE) -s install-dkms-source
	$(if $(DESTDIR),,dkms install dm-badmedia/$(VERSION) $(if $(NO_HEADERS),,-k $(KERNEL_RELEASE)))

uninstall-dkms:
ifndef DESTDIR
	@command -v dkms >/dev/null || { echo "No dkms in PATH. Install it, and be root." >&2; exit 1; }
	[ -z "$$(dkms status dm-badmedia/$(VERSION))" ] || dkms remove --all dm-badmedia/$(VERSION)
endif
	rm -rf "$(DKMS_SOURCE)"

uninstall:
	rm -rf "$(DATA)"
	rm -f "$(DESTDIR)$(PREFIX)/bin/badmedia" "$(COMPLETION)" \
		$(UDEV_RULES:etc/%="$(DESTDIR)$(UDEVDIR)/rules.d/%") \
		$(foreach page,$(PAGES),"$(call page-path,$(page))")
	@rm -f $(DOCS:%="$(DESTDIR)$(DOCDIR)/%")
	@[ ! -d "$(DESTDIR)$(DOCDIR)" ] || find "$(DESTDIR)$(DOCDIR)" -type d -empty -delete
	@for kernel in "$(DESTDIR)"/lib/modules/*; do \
		[ -e "$$kernel/extra/dm-badmedia.ko" ] && [ -w "$$kernel/extra" ] || continue; \
		rm -fv $(MODULES:%="$$kernel/extra/%") && \
		$(if $(DESTDIR),true,PATH="$$PATH:/sbin" depmod "$${kernel##*/}") || exit; \
	done
