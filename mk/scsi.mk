# SPDX-License-Identifier: GPL-2.0
# The SCSI front's logical unit on the host, for its unit tests and its fuzzer.

SCSI_OBJECTS := $(patsubst %.c,%.o,$(wildcard dm-badmedia/scsi/unit/*.c)) tests/scsi-rig.o
SCSI_TESTS := $(patsubst tests/unit/%.c,$(B)/unit/%,$(wildcard tests/unit/scsi*.c))

$(SCSI_TESTS): $(addprefix $(B)/san/,$(SCSI_OBJECTS))
$(B)/fuzz/scsi: $(addprefix $(B)/fuzz/obj/,$(SCSI_OBJECTS))
# These objects come after the library, and need it too.
$(SCSI_TESTS): TOOL_LIBS += $(SANITIZED_LIBRARY)
$(B)/fuzz/scsi: TOOL_LIBS += $(FUZZ_LIBRARY)

.PHONY: test-scsi-cd test-scsi-race

# Too long for CI: safecopy on the whole of the paper's CD, and dvdisaster's attempts at repair.
test-scsi-cd: test-packages
	$(B)/badmedia vm --warp --memory 2048 -- bats --tap tests/long/scsi-cd.bats

test-scsi-race: test-packages
	$(B)/badmedia vm --cpus 2 -- bats --tap tests/long/scsi-race.bats
