# The Makefile's targets that make and try packages. docs/install.md describes them.

define PACKAGING_HELP
make wheel        the Python package as a wheel and a source archive, in build/wheel (*)
make wheel-portable  the same for glibc 2.28 and later, in build/wheel-portable; needs conda, and no root
make test-conda   makes environment.yml's environment, and builds, sweeps and draws in it; needs conda
make test-oldest  the Python tests with the oldest Python and packages that are allowed; needs conda (*)
endef

PACKAGING_TARGETS := wheel wheel-portable test-conda test-oldest
.PHONY: $(PACKAGING_TARGETS)

# conda's shell function leaves the program's path in CONDA_EXE, and mamba's and micromamba's in MAMBA_EXE.
CONDA ?= $(firstword $(MAMBA_EXE) $(shell command -v micromamba || command -v mamba) $(CONDA_EXE) $(shell command -v conda))
RUN_CONDA = CONDA_ALWAYS_YES=true MAMBA_ALWAYS_YES=true \
            $(or $(CONDA),$(error this needs conda, mamba or micromamba: put one on PATH, or set CONDA))

# $(call conda_environment,FOLDER,FILE[,VARIABLES]): an environment is kept until its file changes.
define conda_environment
	$(Q)cmp -s $(2) $(1)/made-from.yml || { rm -rf $(1) && echo "Making the environment of $(2) in $(1)" && \
	    $(3) $(RUN_CONDA) env create -q -p $(abspath $(1)) -f $(2) && cp $(2) $(1)/made-from.yml; }
endef

# $(call wheel_tools,PYTHON,FOLDER)
define wheel_tools
	$(Q)$(1) -m venv $(2)
	$(Q)$(2)/bin/pip install -q auditwheel build patchelf wheel
endef

# What modules or the user have set for another build must not reach one that is to stand alone.
UNSET := env $(addprefix -u ,MAKEFLAGS MAKELEVEL MFLAGS BUILD CC LD AR OBJCOPY MPICC MPIRUN CFLAGS CPPFLAGS LDFLAGS CPATH \
         C_INCLUDE_PATH LIBRARY_PATH LD_LIBRARY_PATH LD_RUN_PATH PKG_CONFIG_PATH SUNDIALS_DIR HDF5_DIR MPFR_DIR LAPACK_LIBS \
         PYTHON PYTHONPATH DRIFT)

wheel:
	@sh src/setup/packages.sh library python
	$(call wheel_tools,$(PYTHON),$(BUILD)/wheel-tools)
	$(Q)MAKEFLAGS= $(BUILD)/wheel-tools/bin/python analysis/tools/make_wheel.py $(BUILD)/wheel

# conda is told of an old machine, or it would choose builds that need this one's C library and instructions.
PORTABLE = $(abspath $(BUILD))/portable
PROCESSOR = $(shell uname -m)
wheel-portable:
	$(call conda_environment,$(PORTABLE)/tools,src/setup/portable.yml,CONDA_OVERRIDE_GLIBC=2.28 CONDA_OVERRIDE_ARCHSPEC=$(PROCESSOR))
	$(call wheel_tools,$(PORTABLE)/tools/bin/python,$(PORTABLE)/wheel-tools)
	$(Q)$(UNSET) PATH="$(PORTABLE)/tools/bin:$$PATH" $(PORTABLE)/wheel-tools/bin/python analysis/tools/make_wheel.py \
	    $(BUILD)/wheel-portable manylinux_2_28_$(PROCESSOR)
	$(Q)$(UNSET) sh tests/support/try-portable.sh $(PORTABLE) $(abspath $(BUILD))/wheel-portable/*.whl

test-conda:
	$(call conda_environment,$(BUILD)/conda/environment,environment.yml)
	@$(AGAIN) -s dist DIST=$(BUILD)/conda/source.tar.gz
	$(Q)$(UNSET) $(RUN_CONDA) run -p $(abspath $(BUILD))/conda/environment sh tests/support/try-conda.sh $(BUILD)/conda

# The versions are the lower bounds of pyproject.toml. The tests' own packages are the newest that suit them.
OLDEST = $(abspath $(BUILD))/oldest
OLDEST_PYTHON = $(shell sed -n 's/^requires-python = ">=\(.*\)"/\1/p' pyproject.toml)
OLDEST_PACKAGES = $(shell sed -n '/^dependencies = /{s/.*\[//; s/[]",]//g; s/>=/==/g; p}' pyproject.toml)
test-oldest:
	@sh src/setup/packages.sh build
	@$(AGAIN) all $(BUILD)/tests/support/faults.so
	$(Q)mkdir -p $(OLDEST) && echo '{channels: [conda-forge], dependencies: [python=$(OLDEST_PYTHON), pip]}' > $(OLDEST)/python.yml
	$(call conda_environment,$(OLDEST)/environment,$(OLDEST)/python.yml)
	$(Q)$(OLDEST)/environment/bin/python -m pip install -q --only-binary :all: $(OLDEST_PACKAGES) \
	    mpmath netCDF4 pint pytest pytest-xdist scipy
	@$(subst $(PYTHON),$(OLDEST)/environment/bin/python,$(RUN_PYTHON)) -m pytest $(TOGETHER) -m '$(MARKED_test)' \
	    --disable-warnings tests/python $(wildcard $(addprefix tests/program/test_,*plot*.py canvas.py release*.py)) $(TESTS)
