# SPDX-License-Identifier: GPL-2.0

.PHONY: lint print-flags

lint:
	@scripts/need-packages build vm test lint
	@scripts/lint

print-flags:
	@echo $(TOOL_FLAGS) $(WARNINGS) | sed 's/-DBADMEDIA_VERSION=[^ ]*/-DBADMEDIA_VERSION="0"/'
