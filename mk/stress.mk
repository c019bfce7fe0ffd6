# SPDX-License-Identifier: GPL-2.0
# The long form of tests/kernel/stress.bats, and the programs behind both forms.

.PHONY: test-stress

$(B)/programs/churn $(B)/programs/starve: $(B)/programs/%: tests/programs/%.c \
		tests/programs/dm-control.h
	@mkdir -p $(@D)
	$(CC) $(TOOL_FLAGS) $(WARNINGS) $(CFLAGS) -o $@ $< $(shell $(PKG_CONFIG) --libs devmapper)

test-stress: test-packages
	@seed=$${STRESS_SEED:-$$(date +%s)} && echo "STRESS_SEED=$$seed" && \
		STRESS_SEED=$$seed STRESS_STEPS=5000 STRESS_ROUNDS=200 ONLY=stress \
		GUEST_OPTIONS='--timeout 2h' tests/run $(KERNELS)
