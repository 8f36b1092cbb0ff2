# make fuzz [FUZZ_SECONDS=60] [FUZZ_CXX=clang++]. An input that fails is left in $(BUILD)/fuzz.
.PHONY: fuzz

FUZZ_CXX ?= clang++
FUZZ_SECONDS ?= 60
FUZZ := $(BUILD)/fuzz
FUZZ_FLAGS := -O1 -g1 -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all
FUZZ_OBJECTS := $(patsubst %.cpp,$(FUZZ)/%.o,$(call sources_in,src/files test/fuzz))

$(FUZZ)/%.o: %.cpp $(wildcard src/files/*.hpp)
	$(call say,CXX) $(FUZZ_CXX) -std=c++20 -Isrc $(FUZZ_FLAGS) -c $< -o $@

$(FUZZ)/read_matrix_fuzz: $(FUZZ_OBJECTS)
	$(call say,LINK) $(FUZZ_CXX) $(FUZZ_FLAGS) $^ -lz -o $@

fuzz: $(FUZZ)/read_matrix_fuzz
	mkdir -p $(FUZZ)/corpus
	$< -dict=test/fuzz/read_matrix.dict -max_total_time=$(FUZZ_SECONDS) -timeout=10 -max_len=4096 \
	  -artifact_prefix=$(FUZZ)/ -verbosity=0 -print_final_stats=1 $(FUZZ)/corpus test/fuzz/seeds
