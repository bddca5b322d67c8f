# `make help` lists the targets. Settings go on the command line or in config.mk.
-include config.mk

BUILD ?= build
PREFIX ?= /usr/local
CFLAGS ?= -O2 -g
MPICC ?= mpicc
MPIRUN ?= mpirun
OBJCOPY ?= objcopy
EXTENSION ?= src/catalogue/no_extension.c
PYTHON ?= $(shell python3 -c 'import h5py, matplotlib' 2>/dev/null && echo python3 || echo /usr/bin/python3)
VERSION := $(shell sed -n 's/^.define DRIFT_VERSION "\(.*\)"/\1/p' include/drift/drift.h)
DIST ?= drift-$(VERSION).tar.gz
SONAME := libdrift.so.$(firstword $(subst ., ,$(VERSION)))
Q := $(if $(V),,@)
AGAIN = $(MAKE) --no-print-directory $(if $(findstring -j,$(MAKEFLAGS)),,-j$(shell nproc))

define HELP
make              build/drift, build/drift-plot and the library; installs nothing
make map          a 21 by 21 map and its picture, map.h5 and map.png (*)
make test         the quick tests (*)
make test-slow    the tests that take some ten seconds each (*)
make test-build   the tests that build it again, or install the Python package from PyPI (*)
make test-cluster the job script under Slurm, on one node and on two (*)
make test-debian13  make map and make test in a Debian 13 chroot, as root (*)
make figures      the paper's figures and more, in build/figures (*)
make bench        speed and memory, in build/bench (*)
make margins      fits the margins of the error estimates again: half an hour (*)
make install      under PREFIX and DESTDIR; also uninstall
$(PACKAGING_HELP)
make library      the library alone, with no need of MPI or HDF5
make man          docs/drift.1, from the table of keys
make lint         the linters (*); make format mends the layout
make sanitize     tests under the address and undefined-behaviour sanitizers (*)
make races        tests of the threads under the thread sanitizer (*)
make test-long    200 kills, 2,000 random cells and more fuzzing: half an hour on two cores (*)
make dist, clean, info, packages
(*) first installs any Debian packages that are missing.
Variables: CC MPICC MPIRUN CFLAGS CPPFLAGS LDFLAGS SUNDIALS_DIR HDF5_DIR MPFR_DIR LAPACK_LIBS PYTHON CONDA EXTENSION V=1
endef

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SUFFIXES:
.SECONDARY:
.PHONY: all library map test test-slow test-long test-build test-cluster test-debian13 test-programs figures bench margins bench-programs lint tidy format man sanitize races \
        install uninstall dist clean info help packages FORCE

include src/setup/packaging.mk

# ---- Finding the libraries. It is done again, and all is rebuilt, when a setting changes.

NEEDS_NO_LIBRARIES := $(PACKAGING_TARGETS) map test test-slow test-long test-build test-cluster test-debian13 figures bench margins lint format sanitize races \
                      uninstall dist clean help packages
ifneq ($(filter-out $(NEEDS_NO_LIBRARIES),$(or $(MAKECMDGOALS),all)),)
-include $(BUILD)/found.mk
endif
SEARCH := BUILD='$(BUILD)' CC='$(CC)' MPICC='$(MPICC)' CPPFLAGS='$(CPPFLAGS)' LDFLAGS='$(LDFLAGS)' LAPACK_LIBS='$(LAPACK_LIBS)' \
          SUNDIALS_DIR='$(SUNDIALS_DIR)' HDF5_DIR='$(HDF5_DIR)' MPFR_DIR='$(MPFR_DIR)' \
          LIBRARY_ONLY=$(if $(filter-out library,$(or $(MAKECMDGOALS),all)),,yes)

$(BUILD)/settings: FORCE
	@mkdir -p $(@D)
	@echo "$(SEARCH) $(CFLAGS)" | cmp -s - $@ || echo "$(SEARCH) $(CFLAGS)" > $@

$(BUILD)/found.mk: $(BUILD)/settings src/setup/configure.sh src/setup/probe.sh
	$(if $(shell $(SEARCH) sh src/setup/configure.sh > $@.new && mv $@.new $@ && echo found),,$(error the build cannot go on))

# ---- Building

# These are compiled once for each instruction set.
KERNEL_SOURCES := $(addprefix src/streamline/path/,simd/field_lanes.c simd/half_path.c simd/potential_kernel.c simd/potential_plan.c simd/probe.c simd/tile_sums.c dense/window.c) \
                  src/streamline/path/simd/near_sums.c src/streamline/flow/field/source_sums.c src/numerics/householder.c \
                  $(addprefix src/tracer/,flow/surroundings.c path/simd/engine.c) \
                  $(addprefix src/tracer/flow/potential/,axial_kernel.c harmonics_kernel.c octant_kernel.c tile_kernel.c) \
                  $(addprefix src/tracer/flow/tracks/,lone_kernel.c reflection_kernel.c snapshot_kernel.c)
sources = $(filter-out $(KERNEL_SOURCES) src/catalogue/no_extension.c,$(sort $(shell find $(1:%=src/%) -name '*.c')))
objects = $(patsubst %.c,$(BUILD)/%.o,$(call sources,$(1)))
KERNELS := baseline $(if $(filter x86_64%,$(shell $(CC) -dumpmachine 2>/dev/null)),avx2 avx512)
KERNEL_OBJECTS := $(foreach name,$(KERNEL_SOURCES:.c=),$(KERNELS:%=$(BUILD)/$(name)_%.o))
LIBRARY_OBJECTS := $(call objects,base numerics input job streamline tracer catalogue api grid) $(KERNEL_OBJECTS) $(BUILD)/extension.o
PARALLEL_OBJECTS := $(call objects,store sweep)
CLI_OBJECTS := $(call objects,cli)
LIBS = $(SUNDIALS_LIBS) $(MPFR_LIBS) $(LAPACK_FOUND) -lm -pthread

REQUIRED = -std=c11 -pthread -D_XOPEN_SOURCE=700 -D_DEFAULT_SOURCE -fPIC -fvisibility=hidden -Iinclude -Isrc $(EXTRA) $(MPFR_CFLAGS)
WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes -Wmissing-prototypes -Wvla
# The flags for IEEE arithmetic come after the user's, so that they win. Contraction is off so that results do not
# depend on the compiler's choices.
FLAGS = $(REQUIRED) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) $(IEEE_CFLAGS) -ffp-contract=off -fno-math-errno -MMD -MP
LINK_FLAGS = $(CFLAGS) $(LDFLAGS) $(IEEE_LDFLAGS)
ISA_avx2 := -mavx2 -mfma
ISA_avx512 := -mavx512f -mavx512dq -mfma
COMPILER = $(CC)
$(BUILD)/src/numerics/adams.o: COMPILER = $(SUNDIALS_CC)
$(BUILD)/src/numerics/adams.o: EXTRA = $(SUNDIALS_CFLAGS)
$(BUILD)/src/numerics/adams.o: AFTER = $(if $(SUNDIALS_ARCHIVES),$(EMBED) $@ $(SUNDIALS_ARCHIVES))
EMBED = LD='$(LD)' OBJCOPY='$(OBJCOPY)' sh src/setup/embed-sundials.sh
LINKER = $(if $(SUNDIALS_ARCHIVES),$(CC),$(SUNDIALS_CC))
$(PARALLEL_OBJECTS): COMPILER = $(MPI_COMPILER)
$(PARALLEL_OBJECTS): EXTRA = $(HDF5_CFLAGS)

all: $(BUILD)/drift $(BUILD)/drift-plot library
library: $(BUILD)/libdrift.a $(BUILD)/libdrift.so

# Nothing is compiled until a trial has shown that the compiler's arithmetic is sound. If the trial cannot run here,
# as in a build for another processor, the checks in base.h remain.
$(BUILD)/arithmetic/serial: TRIED = $(CC)
$(BUILD)/arithmetic/parallel: TRIED = $(MPI_COMPILER)
$(BUILD)/arithmetic/serial $(BUILD)/arithmetic/parallel: src/setup/arithmetic.c $(BUILD)/found.mk
	@mkdir -p $(@D)
	$(Q)$(TRIED) $(FLAGS) -c $< -o $@.o
	$(Q)$(TRIED) $(LINK_FLAGS) $@.o $(LAPACK_FOUND) -lm -o $@
	$(Q)$@; [ $$? != 3 ]
$(LIBRARY_OBJECTS) $(CLI_OBJECTS): | $(BUILD)/arithmetic/serial
$(PARALLEL_OBJECTS): | $(BUILD)/arithmetic/parallel

$(BUILD)/%.o: %.c $(BUILD)/found.mk
	@mkdir -p $(@D)
	$(if $(V),,@echo "  compile $<")
	$(Q)$(COMPILER) $(FLAGS) -c $< -o $@
	$(Q)$(AFTER)

define KERNEL_RULE
$$(BUILD)/src/%_$(1).o: src/%.c $$(BUILD)/found.mk
	@mkdir -p $$(@D)
	$$(if $$(V),,@echo "  compile $$< for $(1)")
	$$(Q)$$(CC) $$(FLAGS) -DKERNEL=$(1) $$(ISA_$(1)) -c $$< -o $$@
endef
$(foreach kernel,$(KERNELS),$(eval $(call KERNEL_RULE,$(kernel))))

# The name is kept in a file, so that another extension is seen as a change.
$(BUILD)/extension.name: FORCE
	@mkdir -p $(@D)
	@echo '$(EXTENSION)' | cmp -s - $@ || echo '$(EXTENSION)' > $@

$(BUILD)/extension.o: $(EXTENSION) $(BUILD)/extension.name $(BUILD)/found.mk
	$(if $(V),,@echo "  compile $<")
	$(Q)$(CC) $(FLAGS) -c $< -o $@

$(BUILD)/drift: $(CLI_OBJECTS) $(PARALLEL_OBJECTS) $(LIBRARY_OBJECTS)
	$(Q)$(MPI_COMPILER) $(LINK_FLAGS) $^ $(MPFR_ARCHIVE) $(HDF5_LIBS) $(LIBS) -o $@

$(BUILD)/drift-plot: src/setup/drift-plot.in
	$(Q)sed "s|@PACKAGE@|$$(realpath -m --relative-to=$(@D) analysis)|" $< > $@ && chmod +x $@

# One object, so that the names within can be made local.
$(BUILD)/libdrift.a: $(LIBRARY_OBJECTS)
	$(Q)$(LD) -r $^ -o $(BUILD)/libdrift.o && $(OBJCOPY) --localize-hidden $(BUILD)/libdrift.o
	$(Q)rm -f $@ && $(AR) rcs $@ $(BUILD)/libdrift.o

$(BUILD)/libdrift.so: $(LIBRARY_OBJECTS)
	$(Q)$(LINKER) -shared -Wl,-soname,$(SONAME) $(LINK_FLAGS) $^ $(LIBS) -o $@
	$(Q)ln -sf libdrift.so $(BUILD)/$(SONAME)

-include $(wildcard $(BUILD)/*.d $(BUILD)/src/*/*.d $(BUILD)/src/*/*/*.d $(BUILD)/src/*/*/*/*.d $(BUILD)/tests/*/*.d $(BUILD)/analysis/bench/*.d)

# ---- Running

AS_ANY_USER := OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
RUN_PYTHON = $(AS_ANY_USER) DRIFT='$(abspath $(BUILD)/drift)' MPIRUN='$(MPIRUN)' PYTHONPATH=analysis $(PYTHON)

packages:
	@sh src/setup/packages.sh build plot

map: packages
	@$(AGAIN) all
	$(AS_ANY_USER) $(MPIRUN) $(BUILD)/drift sweep jobs/map.conf --output map.h5
	$(AS_ANY_USER) $(MPIRUN) $(BUILD)/drift sweep jobs/map-contact.conf --output map-contact.h5
	$(BUILD)/drift-plot map map.h5 --contact map-contact.h5 --output map.png

figures: packages
	@$(AGAIN) all
	$(RUN_PYTHON) -m figures $(BUILD)/figures

BENCH_PROGRAMS := $(BUILD)/analysis/bench/master $(BUILD)/analysis/bench/spheres
bench-programs: all $(BENCH_PROGRAMS)
$(BENCH_PROGRAMS): %: %.o $(PARALLEL_OBJECTS) $(LIBRARY_OBJECTS)
	$(Q)$(MPI_COMPILER) $(LINK_FLAGS) $^ $(MPFR_ARCHIVE) $(HDF5_LIBS) $(LIBS) -o $@

# For the part `kernels`: the program twice more, with kernels that are timed or counted. See instrument.py.
PROBED := $(foreach name,$(KERNEL_SOURCES:.c=) analysis/bench/peak,$(patsubst %,$(name)_%,$(filter-out baseline,$(KERNELS))))
NOT_PROBED := $(filter-out $(PROBED:%=$(BUILD)/%.o),$(CLI_OBJECTS) $(PARALLEL_OBJECTS) $(LIBRARY_OBJECTS)) \
              $(BUILD)/analysis/bench/peak.o $(BUILD)/analysis/bench/probe.o
define PROBED_RULES
$$(BUILD)/%_$(1).s: %.c $$(BUILD)/found.mk
	@mkdir -p $$(@D)
	$$(Q)$$(CC) $$(FLAGS) -MF $$@.d -g0 -fno-lto -fno-function-sections -DKERNEL=$(1) $$(ISA_$(1)) -S $$< -o $$@
endef
$(foreach kernel,$(KERNELS),$(eval $(call PROBED_RULES,$(kernel))))
define PROBED_PROGRAM
$$(BUILD)/%.$(1).o: $$(BUILD)/%.s analysis/bench/instrument.py
	$$(Q)python3 analysis/bench/instrument.py $(1) $$* < $$< > $$@.s && $$(CC) -c $$@.s -o $$@
$$(BUILD)/analysis/bench/drift-$(1): $$(NOT_PROBED) $$(PROBED:%=$$(BUILD)/%.$(1).o)
	$$(Q)$$(MPI_COMPILER) $$(LINK_FLAGS) $$^ $$(MPFR_ARCHIVE) $$(HDF5_LIBS) $$(LIBS) -lrt -o $$@
bench-programs: $$(if $$(PROBED),$$(BUILD)/analysis/bench/drift-$(1))
endef
$(foreach form,timed counted,$(eval $(call PROBED_PROGRAM,$(form))))

bench:
	@sh src/setup/packages.sh build plot bench
	@$(AGAIN) bench-programs
	$(RUN_PYTHON) -m bench $(BUILD)/bench $(if $(YARDSTICK),--yardstick '$(YARDSTICK)') $(if $(TRACKS),--tracks '$(TRACKS)') $(PARTS)

margins:
	@sh src/setup/packages.sh build plot
	@$(AGAIN) all BUILD=$(BUILD)/margins CPPFLAGS='$(CPPFLAGS) -DADJUSTABLE_MARGINS'
	$(subst $(BUILD)/drift,$(BUILD)/margins/drift,$(RUN_PYTHON)) -m margins $(PARTS)

# ---- Checking

UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/*/test_*.c))
TEST_SUPPORT := $(BUILD)/tests/support/support.o
test-programs: all $(UNIT_TESTS) $(BUILD)/tests/support/faults.so
$(BUILD)/tests/%.o: EXTRA = -Itests -isystem /usr/include/flint
# Arb is a part of FLINT from version 3 on.
$(BUILD)/tests/flow/test_special: TEST_LIBS = $(if $(filter /%,$(shell $(CC) -print-file-name=libflint-arb.so)),-lflint-arb) -lflint
$(BUILD)/tests/sweep/test_journal: $(BUILD)/src/sweep/journal.o
$(UNIT_TESTS): %: %.o $(TEST_SUPPORT) $(LIBRARY_OBJECTS)
	$(Q)$(LINKER) $(LINK_FLAGS) $^ -lcmocka $(TEST_LIBS) $(LIBS) -o $@
$(BUILD)/tests/support/faults.so: tests/support/faults.c
	@mkdir -p $(@D)
	$(Q)$(CC) -std=c11 -O2 $(WARNINGS) -fPIC -shared $< -o $@

TOGETHER := -n 2 --dist loadgroup
MARKED_test := not slow and not long and not build
MARKED_test-slow := slow
MARKED_test-long := long
MARKED_test-build := build
test test-slow test-long test-build:
	@sh src/setup/packages.sh build plot test $(if $(filter test-build,$@),python rebuild)
	@$(AGAIN) test-programs
	@$(RUN_PYTHON) -m pytest tests $(TOGETHER) --ignore tests/cluster -m '$(MARKED_$@)' $(TESTS)

test-cluster:
	@sh src/setup/packages.sh build plot test cluster
	@$(AGAIN) test-programs
	@$(RUN_PYTHON) -m pytest -rs tests/cluster $(TESTS)

test-debian13:
	@sh src/setup/packages.sh chroot
	@mkdir -p $(BUILD) && $(AGAIN) dist DIST=$(BUILD)/source.tar.gz
	sh tests/support/chroot.sh trixie $(BUILD)/source.tar.gz

SANITIZERS := -fsanitize=address,undefined -fno-sanitize-recover=all
sanitize:
	@sh src/setup/packages.sh build plot test
	@$(AGAIN) test-programs BUILD=$(BUILD)/sanitize CFLAGS='-O2 -g $(SANITIZERS)'
	@$(subst $(BUILD)/drift,$(BUILD)/sanitize/drift,$(RUN_PYTHON)) -m pytest tests $(TOGETHER) -m sanitize $(TESTS)

# The sanitizer needs fixed addresses on kernels that randomise many bits.
races:
	@sh src/setup/packages.sh build plot test
	@$(AGAIN) $(BUILD)/races/drift $(BUILD)/races/tests/api/test_sweep BUILD=$(BUILD)/races CFLAGS='-O2 -g -fsanitize=thread'
	@TSAN_OPTIONS='halt_on_error=1' \
	    $(subst $(PYTHON),setarch -R $(PYTHON),$(subst $(BUILD)/drift,$(BUILD)/races/drift,$(RUN_PYTHON))) -m pytest tests $(TOGETHER) -m races $(TESTS)

C_FILES = $(shell find src include tests analysis -name '*.[ch]')
TIDY_FLAGS = $(REQUIRED) $(patsubst -I%,-isystem %,$(HDF5_CFLAGS) $(SUNDIALS_CFLAGS)) \
             $(shell $(MPICC) --showme:compile | sed 's/-I/-isystem /g') -Itests -isystem /usr/include/flint
tidy: $(addprefix tidy/,$(filter %.c,$(C_FILES)))
tidy/%: FORCE
	$(Q)clang-tidy --quiet $* -- $(TIDY_FLAGS) 2>/dev/null

lint:
	@sh src/setup/packages.sh build plot test lint
	clang-format --dry-run --Werror $$(find src include tests analysis -name "*.[ch]")
	shellcheck .ci/run src/setup/*.sh src/setup/drift-plot.in jobs/*.sbatch tests/support/*.sh
	/usr/bin/python3 -m flake8 analysis tests setup.py
	cd analysis && /usr/bin/python3 -m mypy darwindrift driftplot figures bench margins examples tools ../setup.py
	@$(AGAIN) all tidy
	/usr/bin/python3 analysis/tools/check_layers.py $(BUILD)

man: all
	$(Q)$(RUN_PYTHON) -m tools.make_man_page > $(BUILD)/drift.1 && cp $(BUILD)/drift.1 docs

format:
	$(Q)clang-format -i $(C_FILES)

# ---- Installing

ROOT = $(DESTDIR)$(PREFIX)
INSTALLED := bin/drift bin/drift-plot include/drift/drift.h lib/libdrift.a lib/libdrift.so lib/$(SONAME) \
             lib/libdrift.so.$(VERSION) lib/pkgconfig/drift.pc share/man/man1/drift.1 share/man/man1/drift-plot.1

install: all
	$(Q)for folder in bin include/drift lib/pkgconfig share/man/man1 share/drift/jobs share/drift/python/darwindrift \
	              share/drift/python/driftplot; do \
	    install -d "$(ROOT)/$$folder" || exit; done
	$(Q)install -m 755 $(BUILD)/drift "$(ROOT)/bin"
	$(Q)sed 's|@PACKAGE@|../share/drift/python|' src/setup/drift-plot.in > "$(ROOT)/bin/drift-plot"
	$(Q)chmod 755 "$(ROOT)/bin/drift-plot"
	$(Q)install -m 644 include/drift/drift.h "$(ROOT)/include/drift"
	$(Q)install -m 644 $(BUILD)/libdrift.a "$(ROOT)/lib"
	$(Q)install -m 755 $(BUILD)/libdrift.so "$(ROOT)/lib/libdrift.so.$(VERSION)"
	$(Q)ln -sf libdrift.so.$(VERSION) "$(ROOT)/lib/$(SONAME)" && ln -sf $(SONAME) "$(ROOT)/lib/libdrift.so"
	$(Q)sh src/setup/pkg-config.sh "$(PREFIX)" $(VERSION) '$(filter-out -lm,$(LIBS)) $(LAPACK_STATIC) -lm' > $(BUILD)/drift.pc
	$(Q)install -m 644 $(BUILD)/drift.pc "$(ROOT)/lib/pkgconfig"
	$(Q)install -m 644 docs/drift.1 "$(ROOT)/share/man/man1" && ln -sf drift.1 "$(ROOT)/share/man/man1/drift-plot.1"
	$(Q)install -m 644 jobs/*.sbatch jobs/*.conf jobs/*.csv "$(ROOT)/share/drift/jobs"
	$(Q)for package in darwindrift driftplot; do \
	    install -m 644 analysis/$$package/*.py analysis/$$package/py.typed "$(ROOT)/share/drift/python/$$package" || exit; done
	@echo "Installed in $(ROOT)"

uninstall:
	$(Q)rm -f $(foreach file,$(INSTALLED),"$(ROOT)/$(file)")
	$(Q)rm -rf "$(ROOT)/share/drift" "$(ROOT)/include/drift"

dist:
	$(Q)tar -czf $(DIST) --transform 's|^|drift-$(VERSION)/|' --sort=name --owner=0 --group=0 \
	    --exclude=__pycache__ --exclude='.*_cache' --exclude='*.egg-info' --exclude=analysis/build \
	    Makefile README.md CITATION.cff MANIFEST.in environment.yml pyproject.toml setup.py .ci .clang-format .clang-tidy .flake8 analysis docs include jobs src tests
	@echo $(DIST)

clean:
	rm -rf $(BUILD)

info:
	@cat $(BUILD)/settings $(BUILD)/found.mk

help:
	@$(info $(HELP)):
