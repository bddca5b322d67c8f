# `make help` lists the targets. Settings go on the command line or in config.mk.
-include config.mk

BUILD ?= build
PREFIX ?= /usr/local
CFLAGS ?= -O2 -g
VERSION := $(shell sed -n 's/^\#define DRIFT_VERSION "\(.*\)"/\1/p' include/drift/drift.h)
Q := $(if $(V),,@)

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SUFFIXES:
.PHONY: all clean help info FORCE

LIBRARY_SOURCES := $(filter-out src/path/kernel.c,$(wildcard $(addsuffix /*.c,$(addprefix src/,base flow path area api))))
KERNELS := baseline $(if $(filter x86_64%,$(shell $(CC) -dumpmachine 2>/dev/null)),avx2 avx512)
LIBRARY_OBJECTS := $(LIBRARY_SOURCES:%.c=$(BUILD)/%.o) $(KERNELS:%=$(BUILD)/src/path/kernel_%.o)
REQUIRED := -std=c11 -D_XOPEN_SOURCE=700 -ffp-contract=off -fno-math-errno -fPIC -fvisibility=hidden -Iinclude -Isrc
WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes -Wmissing-prototypes -Wformat=2
COMPILE = $(CC) $(REQUIRED) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c $< -o $@
ISA_avx2 := -mavx2 -mfma
ISA_avx512 := -mavx512f -mavx512dq -mfma -mprefer-vector-width=512
all: $(LIBRARY_OBJECTS)
$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	$(Q)$(COMPILE)
$(KERNELS:%=$(BUILD)/src/path/kernel_%.o): $(BUILD)/src/path/kernel_%.o: src/path/kernel.c
	$(Q)$(COMPILE) -DKERNEL=$* $(ISA_$*) -ffp-contract=fast
-include $(LIBRARY_OBJECTS:.o=.d)
