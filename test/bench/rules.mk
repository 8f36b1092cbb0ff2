.PHONY: bench bench-quick bench-paper bench-read check-bench

BENCH := $(BUILD)/bin/hqrrp_bench
BENCH_SOURCES := $(addprefix test/bench/,main.cpp suites.cpp targets.cpp lstsq.cpp strong.cpp truncated.cpp out_of_core.cpp utv.cpp \
  printed_race.cpp contenders.cpp eigen_peer.cpp)
FILE_OBJECTS := $(call objects_of,$(call sources_in,src/files))

EIGEN_FLAGS := -isystem /usr/include/eigen3
$(BUILD)/obj/test/bench/eigen_peer.o: TUNE = $(EIGEN_FLAGS) -O3 -march=native -DNDEBUG -Wno-maybe-uninitialized
LINT_FLAGS += $(EIGEN_FLAGS)

$(BENCH): $(call objects_of,$(BENCH_SOURCES)) \
    $(filter-out %/main.o,$(TOOL_OBJECTS)) $(STATIC) $(FLAME)
	$(call say,LINK) $(LINK) $^ -lz -ldl $(FIND_LIBRARIES) -o $@

bench-quick: BENCH_MODE := --quick
bench-paper: BENCH_MODE = --suites paper $(if $(N),--up-to $(N))
bench bench-quick bench-paper: $(BENCH)
	$< $(BENCH_MODE) $(if $(filter --output%,$(BENCH_FLAGS)),,--output $(BUILD)/bench) $(BENCH_FLAGS)

check-bench: $(BENCH)
	@test/bench/check_bench.sh $<

# With sanitizers, building the benchmark would take long.
check: $(if $(SANITIZERS),,check-bench)

$(BUILD)/bin/read_speed: $(BUILD)/obj/test/bench/read_speed.o $(FILE_OBJECTS)
	$(call say,LINK) $(LINK) $^ -lz -o $@

bench-read: $(BUILD)/bin/read_speed
	$<
