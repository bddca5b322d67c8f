# The Makefile's targets that make and try packages.

define PACKAGING_HELP
make wheel        the Python package as a wheel and a source archive, in build/wheel (*)
endef

PACKAGING_TARGETS := wheel
.PHONY: $(PACKAGING_TARGETS)

wheel:
	@sh src/setup/packages.sh library python
	$(Q)$(PYTHON) -m venv $(BUILD)/wheel-tools
	$(Q)$(BUILD)/wheel-tools/bin/pip install -q auditwheel build patchelf wheel
	$(Q)MAKEFLAGS= $(BUILD)/wheel-tools/bin/python analysis/tools/make_wheel.py $(BUILD)/wheel
