# The libraries and the tool.
#
# libhqrrp holds private copies of what it needs from libflame and BLIS. Their shared libraries
# export the names of BLAS and LAPACK, and would take them over in the host program.
# A shared BLIS is therefore loaded by src/engine/blis_loader.cpp, and not linked.

STATIC := $(BUILD)/lib/libhqrrp.a
SHARED := $(BUILD)/lib/libhqrrp.so
FLAME := $(BUILD)/lib/libhqrrp_flame.so
SHIM := $(BUILD)/lib/libhqrrp_geqp3.so
TOOL := $(BUILD)/bin/hqrrp
SHARED_LIBRARIES := $(SHARED) $(FLAME) $(SHIM)

in_src = $(call sources_in,$(addprefix src/,$(1)))
LIBRARY_SOURCES := $(call in_src,engine objects steps loop variants front solvers out_of_core lapack verify)
ifeq ($(filter x86_64-%,$(TARGET)),)
NOT_CONFIGURED += src/engine/vector/avx%
endif
LEFT_OUT := $(NOT_CONFIGURED) src/lapack/shim/% $(if $(BLIS_SHARED),,%/blis_loader.cpp)
LIBRARY_OBJECTS := $(call objects_of,$(filter-out $(LEFT_OUT),$(LIBRARY_SOURCES)))

$(BUILD)/obj/src/engine/blis_%.o $(BUILD)/lint/src/engine/blis_%.ok: PREPROCESS += \
  -isystem $(BLIS_INCLUDE) $(BLIS_FLAGS) $(addprefix -DHQRRP_WRAP_,$(BLIS_WRAPS)) \
  $(if $(BLIS_SHARED)$(findstring blis_loader,$@),-DHQRRP_SHARED_BLIS='"$(BLIS_SHARED)"')
# With its usual regions, gcc spills a register in the innermost loop of some kernels.
VECTOR_FLAGS := -ffp-contract=fast -fno-trapping-math $(if $(CLANG),,-fira-region=one) \
  $(if $(filter -O2,$(OPTIMIZE)),-ftree-vectorize)
# Marking the life of each inlined vector, and a message for each check, would nearly double the
# time to compile. A trap ends the test all the same.
VECTOR_SANITIZE := $(if $(SANITIZERS),-fno-sanitize-address-use-after-scope -fsanitize-undefined-trap-on-error)
$(BUILD)/obj/src/engine/vector/%.o: TUNE = $(VECTOR_FLAGS) $(INSTRUCTIONS) $(VECTOR_SANITIZE)
$(BUILD)/obj/src/engine/vector/avx2.o: INSTRUCTIONS := -mavx2 -mfma
$(BUILD)/obj/src/engine/vector/avx512.o: INSTRUCTIONS := -mfma -mavx512f -mavx512dq -mavx512bw -mavx512vl
# Complex products without C's recovery of infinities, which costs a call. Inputs are finite.
PLAIN_COMPLEX := $(if $(CLANG),,-fcx-fortran-rules)
$(BUILD)/obj/src/engine/%.o: TUNE = $(PLAIN_COMPLEX)
# The sanitized tests spend little time in these folders, and -Og compiles them a third sooner.
COLD := $(if $(SANITIZERS),-Og)
LOOP_FOLDERS := objects loop variants front solvers out_of_core
$(foreach folder,cli files lapack scalapack $(LOOP_FOLDERS),$(BUILD)/obj/src/$(folder)/%.o): TUNE = $(COLD)
$(BUILD)/obj/src/steps/%.o: TUNE = $(PLAIN_COMPLEX) $(COLD)

ENGINE_HEADERS := algorithm complex memory span
FLAME_HEADERS := hqrrp/flame.h algorithm functional vector
$(call precompile,engine,$(ENGINE_HEADERS),$(filter-out src/engine/blis_%,$(wildcard src/engine/*.cpp)),$(PLAIN_COMPLEX))
$(call precompile,steps,$(ENGINE_HEADERS) $(FLAME_HEADERS),$(call in_src,steps),$(PLAIN_COMPLEX) $(COLD))
$(call precompile,loops,$(ENGINE_HEADERS) $(FLAME_HEADERS),$(call in_src,$(LOOP_FOLDERS)),$(COLD))
$(call precompile,flame,$(FLAME_HEADERS),$(call in_src,verify experiments trace python))
# Not for files/: gcc forgets a precompiled header's pragmas, and then warns falsely about strings.
$(call precompile,plain,algorithm complex optional vector,$(call in_src,lapack scalapack),$(COLD))
$(call precompile,cli,$(FLAME_HEADERS) memory variant,$(call in_src,cli),$(COLD))

# Calls of these names go to the __wrap_ functions in src/engine/blis_*.cpp.
KERNEL_WRAPS := $(addprefix --wrap=,$(BLIS_WRAPS))
WRAPS := $(KERNEL_WRAPS) --wrap=malloc \
  $(if $(BLIS_SHARED),,--wrap=bli_error_checking_is_enabled --wrap=GOMP_parallel)
# libflame's objects bring calls of the BLAS with them, which we never reach.
UNUSED_BLAS := $(if $(BLIS_SHARED),-W '!?geqp4*' -W '[sdczil]*_')

# One object with our code and those copies, in which only our own names stay global.
$(BUILD)/obj/hqrrp.o: $(LIBRARY_OBJECTS)
	$(call say,LD) $(LD) -r $(WRAPS) $^ $(FLAME_ARCHIVE) $(BLIS_ARCHIVE) \
	  -o $@ && $(OBJCOPY) -w -G '_Z*' -G 'DW.ref.*' -G '__clang_*' -G 'FLA_HQRRP*' -G '?geqp4*' $@ && \
	  $(OBJCOPY) $(UNUSED_BLAS) -w --redefine-sym hqrrp_host_xerbla=xerbla_ $@

$(STATIC): $(BUILD)/obj/hqrrp.o
	$(call say,AR) rm -f $@ && $(AR) rcs $@ $^

# $(call link_shared,EXPORTS,INPUTS) builds NAME.so.ABI, and the link NAME.so.
link_shared = $(call say,LINK) $(LINK) -shared -Wl,-soname,$(@F).$(ABI) -Wl,--version-script=$(1) \
  -Wl,--gc-sections $(2) -o $@.$(ABI) && ln -sf $(@F).$(ABI) $@

$(SHARED): src/install/hqrrp.map $(BUILD)/obj/hqrrp.o
	$(call link_shared,$<,$(word 2,$^))

$(SHIM): src/install/hqrrp_geqp3.map $(call objects_of,$(call sources_in,src/lapack/shim)) $(BUILD)/obj/hqrrp.o
	$(call link_shared,$<,$(filter %.o,$^))

# All of libflame for our users' own calls, without its LAPACK names, and on a private BLIS if that
# is static. BLIS 2 also defines a few of libflame's routines, such as csymv_.
$(FLAME): src/install/hqrrp_flame.map $(if $(BLIS_SHARED),,$(BUILD)/obj/src/engine/blis_kernel.o)
	$(call link_shared,$<,$(word 2,$^) $(WHOLE_FLAME))
WHOLE_FLAME := $(addprefix -Xlinker ,$(KERNEL_WRAPS)) -Wl,--whole-archive $(FLAME_ARCHIVE) \
  -Wl,--no-whole-archive $(BLIS_ARCHIVE) $(BLIS_SHARED) -Wl,-z,defs,-z,muldefs \
  $(if $(BLIS_SHARED),-Xlinker -rpath=$(dir $(BLIS_SHARED)))

# Programs in the build tree find its libraries; installed ones find those in LIBDIR.
FIND_LIBRARIES = -Wl,-rpath,'$$ORIGIN/../lib:$(LIBDIR)'
NOT_IN_TOOL := $(patsubst %,src/experiments/%.cpp,families race speed_report)
TOOL_SOURCES := $(filter-out $(NOT_IN_TOOL),$(call in_src,cli trace experiments files))
TOOL_OBJECTS := $(call objects_of,$(TOOL_SOURCES))
$(BUILD)/obj/src/trace/page.o: $(wildcard src/trace/*.html src/trace/*.css src/trace/*.js)
$(TOOL): $(TOOL_OBJECTS) $(STATIC) $(FLAME)
	$(call say,LINK) $(LINK) $^ -lz $(FIND_LIBRARIES) -o $@

all: $(STATIC) $(SHARED_LIBRARIES) $(TOOL)

$(BUILD)/examples/%: $(BUILD)/obj/docs/examples/%.o $(SHARED) $(FLAME)
	$(call say,LINK) $(LINK) $^ $(FIND_LIBRARIES) -o $@

$(BUILD)/obj/%.o: %.c $(BUILD)/config.mk
	$(call say,CC) $(filter-out -std=% -fvisibility-inlines-hidden,$(COMPILE)) -x c -std=c11 -MMD -MP -c $< -o $@

$(BUILD)/examples/%: docs/examples/%.f90 $(SHARED)
	$(call say,FC) gfortran -Wall $(SANITIZE) $^ -llapack $(FIND_LIBRARIES) -o $@
