# SPDX-License-Identifier: GPL-2.0
# make results: the races of docs/results.md, and its chart. They take half an hour of CPU.

RACES := $(B)/results

.PHONY: results

results:
	@scripts/need-packages build vm lab
	@$(MAKE) -s -j$$(nproc) tool
	mkdir -p $(RACES)
	$(B)/badmedia compile hdd-toshiba | \
		$(B)/badmedia compile - --blocks 800000 -o $(RACES)/hdd-toshiba-800k.profile
	$(B)/badmedia bench --budget 24h --jobs $$(nproc) -o $(RACES) \
		--profile floppy,cdrom-dell,$(RACES)/hdd-toshiba-800k.profile,hdd-headcrash
	$(B)/badmedia report $(RACES)/cdrom-dell_*.json -o $(RACES)/cdrom-dell.html \
		--chart $(RACES)/race.svg >/dev/null
