.PHONY: check-mpi bench-mpi count-mpi

ifneq ($(WITH_SCALAPACK),)
MPI_TESTS := $(BUILD)/bin/hqrrp_mpi_tests
MPI_BENCH := $(BUILD)/bin/hqrrp_mpi_bench
MPI_COUNTS := $(BUILD)/bin/hqrrp_mpi_counts
MPI_EXAMPLE := $(BUILD)/examples/distributed
GRIDS ?= 1x1 1x2 2x1 2x2 2x3 1x5
RANKS ?= 2
SHARE ?= 1024
HANG_SECONDS ?= 300

# This machine only, one thread a rank.
MPIRUN = OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 mpirun --host localhost:$(1) -np $(1) --oversubscribe \
  $(if $(filter 0,$(shell id -u)),--allow-run-as-root) --mca plm isolated --mca oob_tcp_if_include lo \
  --mca pml ob1 --mca btl self,vader
# A rank that waits gives up its core, and a hang ends. Open MPI itself leaks.
MPIRUN_CROWDED = ASAN_OPTIONS=detect_leaks=0 $(MPIRUN) --bind-to none --mca mpi_yield_when_idle 1 --timeout $(HANG_SECONDS)

$(MPI_TESTS): $(call objects_of,$(wildcard test/scalapack/*_test.cpp)) $(EXPERIMENT_OBJECTS) \
    $(call objects_of,$(patsubst %,test/support/%.cpp,backward_error judge lapack matrices)) \
    $(STATIC) $(FLAME) $(DISTRIBUTED)
	$(call say,LINK) $(LINK) $^ $(SCALAPACK_LIBS) -lgtest -ldl $(FIND_LIBRARIES) -o $@

$(MPI_BENCH): $(BUILD)/obj/test/scalapack/bench.o $(DISTRIBUTED_OBJECTS) $(STATIC)
	$(call say,LINK) $(LINK) $^ $(SCALAPACK_LIBS) -ldl -o $@

# For test/scalapack/counters.cpp.
COUNTED := $(foreach x,i s d,$(patsubst %,C$(x)%2d,gesd gerv gebs gebr gsum)) Cdgamx2d dgemm_ _Znam _ZdaPv
$(BUILD)/obj/test/scalapack/counters.o: TUNE = -fvisibility=default
$(MPI_COUNTS): $(patsubst %,$(BUILD)/obj/test/scalapack/%.o,counts counters) $(DISTRIBUTED_OBJECTS) $(STATIC)
	$(call say,LINK) $(LINK) $^ $(COUNTED:%=-Wl,--wrap=%) $(SCALAPACK_LIBS) -ldl -o $@

$(MPI_EXAMPLE): $(BUILD)/obj/docs/examples/distributed.o $(DISTRIBUTED)
	$(call say,LINK) $(LINK) $^ $(SCALAPACK_LIBS) $(FIND_LIBRARIES) -o $@

check-mpi: $(MPI_TESTS) $(MPI_COUNTS) $(MPI_EXAMPLE)
	@for grid in $(GRIDS); do echo "  RUN $< on a $$grid grid"; rows=$${grid%x*} columns=$${grid#*x}; \
	  $(call MPIRUN_CROWDED,$$((rows * columns))) $< $$rows $$columns --gtest_brief=1 >$<.log 2>&1 \
	  && grep -m 1 PASSED $<.log || { cat $<.log; exit 1; }; done
	@echo "  RUN $(MPI_COUNTS)"; $(call MPIRUN_CROWDED,16) $(MPI_COUNTS) 256 >$(MPI_COUNTS).log 2>&1 \
	  || { cat $(MPI_COUNTS).log; exit 1; }
	@echo "  RUN $(MPI_EXAMPLE)"; $(call MPIRUN_CROWDED,4) $(MPI_EXAMPLE)

count-mpi: $(MPI_COUNTS)
	@$(call MPIRUN_CROWDED,16) $< $(SHARE)

bench-mpi: $(MPI_BENCH)
	$(call MPIRUN,$(RANKS)) $< $(BENCH_FLAGS)
else
NOT_CONFIGURED += test/scalapack/% docs/examples/distributed.c
check-mpi bench-mpi count-mpi:
	@echo "make $@ needs the distributed library: run ./configure --with-scalapack" >&2; false
endif
