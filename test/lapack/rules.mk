LAPACK_SUITES := $(addprefix check-lapack-,s d c z)
.PHONY: check-lapack $(LAPACK_SUITES)

$(BUILD)/test/call_counter.so: $(BUILD)/obj/test/lapack/call_counter.o
	$(call say,LINK) $(LINK) -shared $^ -ldl -o $@

$(LAPACK_SUITES): check-lapack-%: $(SHIM) $(BUILD)/test/call_counter.so
	@test/lapack/lapack_suite.sh $(SYSTEM_LIBDIR) $^ $*

check-lapack: $(LAPACK_SUITES)
check: $(if $(SANITIZERS),,check-lapack)
