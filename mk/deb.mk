# SPDX-License-Identifier: GPL-2.0
# Debian packages, built from a copy so that the checkout stays as it is.

DEB_SOURCE := $(B)/deb/dm-badmedia-$(VERSION)

.PHONY: deb test-install

deb:
	@scripts/need-packages build deb
	rm -rf $(B)/deb
	mkdir -p $(DEB_SOURCE)
	cp -R README.md LICENSE Makefile Kbuild dkms.conf debian dm-badmedia docs etc mk \
		profiles rescuers scripts userspace vm $(DEB_SOURCE)
	cd $(DEB_SOURCE) && env -u MAKEFLAGS -u MAKELEVEL dpkg-buildpackage -b --no-sign
	rm -r $(DEB_SOURCE)
	lintian --fail-on error $(B)/deb/*.changes
	@ls $(B)/deb/*.deb

# The first root also builds the packages that the second installs.
INSTALL_SUITE ?= bookworm
test-install:
	@scripts/scratch-root --fresh $(INSTALL_SUITE) tests/install/from-clone
	@scripts/scratch-root --fresh $(INSTALL_SUITE) tests/install/from-packages
