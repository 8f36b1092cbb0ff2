# The distributed library. It reaches MPI only through BLACS, so it needs no MPI header or wrapper.
DISTRIBUTED := $(BUILD)/lib/libhqrrp_scalapack.so
DISTRIBUTED_OBJECTS := $(call objects_of,$(call sources_in,src/scalapack))
# ScaLAPACK and the BLAS that it runs on.
SCALAPACK_LIBS ?= -lscalapack-openmpi -l:libblas.so.3

ifneq ($(WITH_SCALAPACK),)
SHARED_LIBRARIES += $(DISTRIBUTED)
all: $(DISTRIBUTED)

$(DISTRIBUTED): src/scalapack/exports.map $(DISTRIBUTED_OBJECTS) $(BUILD)/obj/hqrrp.o
	$(call link_shared,$<,$(filter %.o,$^) $(SCALAPACK_LIBS))
else
NOT_CONFIGURED += src/scalapack/%
endif
