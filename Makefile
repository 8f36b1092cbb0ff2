# Run ./configure first. Targets: all, check, demo, bench, lint, install, uninstall, dist, clean,
# distclean. V=1 shows the commands. Folders with rules of their own keep them in rules.mk.
BUILD ?= build
# The tests run make in other source trees.
unexport BUILD
VERSION := $(shell sed -n 's/.*FLA_HQRRP_VERSION "\(.*\)"/\1/p' include/hqrrp.h)
ABI := 0

MAKEFLAGS += --no-builtin-rules
.DELETE_ON_ERROR:
.SECONDARY:
.PHONY: all demo lint lint-page format dist clean distclean
all:

ifneq ($(filter-out clean distclean dist format worksheets,$(or $(MAKECMDGOALS),all)),)
ifeq ($(wildcard $(BUILD)/config.mk),)
$(error run ./configure first)
endif
endif
-include $(BUILD)/config.mk

# $(call say,VERB) starts a recipe line.
say = $(if $(filter 1,$(V)),,@echo '  $(1) $@';) mkdir -p $(@D) &&
objects_of = $(patsubst %.cpp,$(BUILD)/obj/%.o,$(1))
sources_in = $(sort $(shell find $(wildcard $(1)) /dev/null -name '*.cpp'))

SANITIZE := $(if $(SANITIZERS),-fsanitize=address -fsanitize=undefined -fno-sanitize-recover=all)
PREPROCESS = -std=c++20 -Iinclude -Isrc $(if $(FLAME_INCLUDE),-isystem $(FLAME_INCLUDE))
COMPILE = $(CXX) $(PREPROCESS) $(OPTIMIZE) $(if $(SANITIZERS),-O1 -g1) $(SANITIZE) -Wall -Wextra \
  -fopenmp -fPIC -fvisibility=hidden -fvisibility-inlines-hidden -fno-math-errno $(TUNE) $(CXXFLAGS)
LINK = $(CXX) -fopenmp $(SANITIZE) $(CXXFLAGS) $(LDFLAGS)

$(BUILD)/obj/%.o: %.cpp $(BUILD)/config.mk
	$(call say,CXX) $(COMPILE) $(PRECOMPILED) -MMD -MP -c $< -o $@

# $(call precompile,NAME,HEADERS,SOURCES,TUNE), since parsing the same headers is half of most files' time.
# Name only headers that most of those sources include anyway, so that a missing #include still
# shows. It is for gcc alone, and ccache would not cache the objects.
precompile = $(if $(CLANG)$(findstring ccache,$(CXX)),,$(eval \
  $(call precompile_rules,$(BUILD)/precompiled/$(1).hpp,$(2),$(call objects_of,$(3)),$(4))))
define precompile_rules
# Its flags are set here, or it would inherit those of the first object to need it.
$(1).gch: TUNE := $(4)
$(1).gch: PREPROCESS := $$(PREPROCESS)
$(1).gch: SANITIZE := $$(SANITIZE)
$(1).gch: $(BUILD)/config.mk $(wildcard $(2:%=include/%))
	$$(call say,PCH) printf '#include <%s>\n' $(2) >$(1) && $$(COMPILE) -x c++-header $(1) -o $$@
$(3): | $(1).gch
$(3): PRECOMPILED := -include $(1) -Winvalid-pch -Wno-error=invalid-pch
endef

include src/rules.mk $(sort $(wildcard src/*/rules.mk)) flame-notation/rules.mk
include test/rules.mk $(wildcard test/*/rules.mk)
-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)

demo: $(BUILD)/examples/demo $(TOOL)
	@$<

CODE := $(sort $(shell find include src test docs -name '*.[ch]' -o -name '*.[ch]pp'))
format:
	@clang-format -i $(CODE)

# clang-tidy reads each folder's C++ at once, but for files with flags, macros or a main of their own.
LINTED := $(filter-out $(NOT_CONFIGURED),$(filter %.c %.cpp,$(CODE)))
LINTED_ALONE := $(filter %.c docs/% src/engine/blis_% src/engine/vector/% test/install/%,$(LINTED))
LINTED_TOGETHER := $(filter-out $(LINTED_ALONE),$(LINTED))
lint: lint-page $(LINTED_ALONE:%=$(BUILD)/lint/%.ok) \
    $(patsubst %,$(BUILD)/lint/%folder.ok,$(sort $(dir $(LINTED_TOGETHER))))
	@clang-format --dry-run --Werror $(CODE)
	@test/check_includes.sh
	@flake8 --max-line-length=100 src test docs
	@shellcheck configure .ci/run $(shell find src test docs -name '*.sh')

# Debian's ESLint is too old to read the page's scripts.
NODE_MODULES := $(abspath $(BUILD))/lint/node_modules
$(NODE_MODULES)/.bin/eslint:
	npm install --silent --ignore-scripts --no-audit --no-fund --prefix $(BUILD)/lint \
	  eslint@9.39.1 @eslint/js@9.39.1 @eslint/css@0.14.1 globals@16.5.0
lint-page: $(NODE_MODULES)/.bin/eslint
	@NODE_PATH=$(NODE_MODULES) $< --max-warnings 0 --config src/trace/eslint.config.cjs src/trace

$(BUILD)/lint/%.ok: % .clang-tidy $(filter %.h %.hpp,$(CODE))
	$(call say,TIDY) clang-tidy --quiet $< -- $(LINT_FLAGS) \
	  $(if $(filter %.c,$<),-std=c11 $(filter-out -std=%,$(PREPROCESS)),$(PREPROCESS)) \
	  >$@.log 2>&1 && mv $@.log $@ || { cat $@.log; false; }
$(BUILD)/lint/%/folder.ok: .clang-tidy $(CODE)
	$(call say,TIDY) test/tidy_together.sh '$(filter $(wildcard $*/*.cpp),$(LINTED_TOGETHER))' \
	  $(LINT_FLAGS) $(PREPROCESS) && touch $@
LINT_FLAGS += -Itest

DIST := hqrrp-$(VERSION)
dist:
	mkdir -p $(BUILD)
	tar -czf $(BUILD)/$(DIST).tar.gz --sort=name --owner=0 --group=0 --transform='s,^,$(DIST)/,' \
	  configure Makefile README.md LICENSE .clang-format .clang-tidy .ci include src test docs \
	  flame-notation

clean:
	rm -rf $(filter-out $(BUILD)/config.mk,$(wildcard $(BUILD)/*))

distclean:
	rm -rf $(BUILD)
