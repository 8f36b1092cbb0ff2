# Other folders add their own targets to `check`. Tests that read public data look in HQRRP_DATA.
UNIT_RUNS := check-unit-tuned check-unit-blis
UNIT_PARTS := $(if $(SANITIZERS),0 1 2 3 4,0)
UNIT_PART_RUNS := $(foreach run,$(UNIT_RUNS),$(addprefix $(run)-,$(UNIT_PARTS)))
.PHONY: check check-unit $(UNIT_RUNS) $(UNIT_PART_RUNS) check-examples check-install check-release

TESTS := $(BUILD)/bin/hqrrp_tests
TEST_SOURCES := $(filter-out test/scalapack/%,$(filter %_test.cpp,$(call sources_in,test)))
SUPPORT_OBJECTS := $(call objects_of,$(call sources_in,test/support))
EXAMPLES := $(patsubst docs/%,$(BUILD)/%,$(basename $(wildcard docs/examples/[0-9]*)))

TEST_FLAGS := -Itest -DHQRRP_SYSTEM_LIBDIR='"$(SYSTEM_LIBDIR)"'
LINT_FLAGS += $(TEST_FLAGS)
$(BUILD)/obj/test/%.o: PREPROCESS += $(TEST_FLAGS)
$(BUILD)/obj/test/engine/engine_test.o: PREPROCESS += -Wno-psabi
# The tests' arithmetic is in test/support; optimizing the rest would only slow the build.
$(BUILD)/obj/test/%_test.o: TUNE = -O0
$(call precompile,tests,gtest/gtest.h algorithm complex span,$(TEST_SOURCES),-O0)

# For test/support/failing_allocations.cpp.
INTERCEPT := $(foreach name,malloc calloc mmap munmap _Znwm _Znam,-Wl,--wrap=$(name))
$(BUILD)/obj/test/support/failing_allocations.o: TUNE = -fvisibility=default

$(TESTS): $(call objects_of,$(TEST_SOURCES)) $(SUPPORT_OBJECTS) \
    $(filter-out %/main.o,$(TOOL_OBJECTS)) $(STATIC) $(FLAME) | $(SHIM)
	$(call say,LINK) $(LINK) $^ $(INTERCEPT) -lgtest_main -lgtest -lz -ldl $(FIND_LIBRARIES) -o $@

# Once on each engine; the slow sanitized runs go in parts, side by side. They share the cores with
# other jobs, so idle threads must not spin.
check-unit: $(UNIT_RUNS)
$(UNIT_RUNS): %: $(addprefix %-,$(UNIT_PARTS))
$(UNIT_PART_RUNS): check-unit-%: $(TESTS) $(TOOL)
	HQRRP_ENGINE=$(firstword $(subst -, ,$*)) GTEST_SHARD_INDEX=$(lastword $(subst -, ,$*)) \
	  GTEST_TOTAL_SHARDS=$(words $(UNIT_PARTS)) OMP_WAIT_POLICY=passive $(HQRRP_EMULATOR) $(TESTS) --gtest_brief=1 $(ONLY)

ifneq ($(SANITIZERS),)
# Every call frees its scratch. Holding back the usual 256 MB of that costs many page faults.
export ASAN_OPTIONS ?= quarantine_size_mb=16
# The engines differ only below the steps, and all the tests twice would take the sanitizers too long.
check-unit-blis-%: ONLY = --gtest_filter='Gemm*:Engines*:Ahead*:ShortMatrices*:Variants.*:Differential*'
endif

check-examples: $(EXAMPLES)
	@for example in $^; do echo "  RUN $$example"; $$example >$$example.out || exit; done

check-install: all
	test/install/check_install.sh $(BUILD) CXX='$(CXX)' $(DEPENDENCY_OPTIONS)

check-release: $(SHARED_LIBRARIES)
	@test/install/check_release.sh $(BUILD) $(CXX) $(if $(FLAME_INCLUDE),-isystem $(FLAME_INCLUDE))

# A sanitized library cannot be loaded into a program that is not.
check: check-unit check-examples $(if $(SANITIZERS),,check-install check-release)
