# The Python package. It is put together in $(PYTHON_STAGE), where it can be imported.
.PHONY: python wheel lint-python

PYTHON ?= python3
PYTHON_STAGE := $(BUILD)/python
PYTHON_LIBRARY := $(PYTHON_STAGE)/hqrrp/libhqrrp_python.so
PYTHON_SOURCES := $(wildcard src/python/hqrrp/*.py) src/python/hqrrp/py.typed
PYTHON_PACKAGE := $(PYTHON_SOURCES:src/python/%=$(PYTHON_STAGE)/%) $(PYTHON_LIBRARY)
WHEEL := $(BUILD)/hqrrp-$(VERSION)-py3-none-linux_$(firstword $(subst -, ,$(TARGET))).whl

# With its own C++ library, since a Python such as conda's may already have loaded an older one.
$(PYTHON_LIBRARY): src/python/exports.map $(call objects_of,$(call sources_in,src/python) src/files/memory_size.cpp) $(BUILD)/obj/hqrrp.o
	$(call say,LINK) $(LINK) -shared -static-libstdc++ -static-libgcc -Wl,--version-script=$< \
	  -Wl,--gc-sections $(filter %.o,$^) -o $@

$(PYTHON_SOURCES:src/python/%=$(PYTHON_STAGE)/%): $(PYTHON_STAGE)/%: src/python/%
	$(call say,COPY) cp $< $@

python: $(PYTHON_PACKAGE)

$(WHEEL): src/python/backend/pack_wheel.py src/python/METADATA.in LICENSE $(PYTHON_PACKAGE)
	$(call say,WHEEL) $(PYTHON) $< $@ --metadata src/python/METADATA.in --package $(PYTHON_PACKAGE) \
	  --licence LICENSE --embedded libflame-dev libblis-openmp-dev

wheel: $(WHEEL)

lint: lint-python
lint-python:
	@mypy --strict --cache-dir=$(BUILD)/lint/mypy src/python/hqrrp src/python/backend
