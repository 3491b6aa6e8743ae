# make                   what `make install` lays down, with fzn-wstr if Gecode is present
# make install           under PREFIX, staged in DESTDIR if that is given
# make demo [FILE=path]  the C examples; then solves a poker square, or FILE, with the C host
# make hosts             target/hosts/gecode_solve and, given TOULBAR2_DIR, toulbar2_solve
# make header            regenerates include/wstr.h

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
INCLUDEDIR ?= $(PREFIX)/include
LIBDIR ?= $(PREFIX)/lib
DATADIR ?= $(PREFIX)/share

CARGO ?= cargo
CMAKE ?= cmake
CARGO_TARGET_DIR ?= target
CFLAGS ?= -O2
CXXFLAGS ?= -O2
# `release`, or `dev` for the library that `cargo build` makes.
PROFILE ?= release
PROFILE_DIR = $(if $(filter dev,$(PROFILE)),debug,$(PROFILE))
# Programs that link a slow library must not pass for the fast ones.
PROFILE_SUFFIX = $(if $(filter release,$(PROFILE)),,-$(PROFILE))

ifeq ($(shell uname -s),Darwin)
SHARED_LIBRARY = libwstr.dylib
PROGRAM_DIR = @loader_path
DROP_UNUSED = -Wl,-dead_strip
else
SHARED_LIBRARY = libwstr.so
PROGRAM_DIR = $$ORIGIN
DROP_UNUSED = -Wl,--gc-sections
endif

# What a program in $(HOSTS_DIR) or $(DEMO_DIR) depends on, compiles with and links with.
DEMO_DIR = $(CARGO_TARGET_DIR)/c_examples$(PROFILE_SUFFIX)
HOSTS_DIR = $(CARGO_TARGET_DIR)/hosts$(PROFILE_SUFFIX)
WSTR_LIBRARY = $(CARGO_TARGET_DIR)/$(PROFILE_DIR)/$(SHARED_LIBRARY)
WSTR_HEADERS = $(shell find include -type f)
WSTR_FLAGS = -Iinclude -Wall -Wextra
WSTR_LIBS = -L$(dir $(WSTR_LIBRARY)) -lwstr -Wl,-rpath,'$(PROGRAM_DIR)/../$(PROFILE_DIR)'

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.PHONY: all demo header hosts install FORCE

# Only Cargo knows whether the library is stale.
$(WSTR_LIBRARY): FORCE
	$(CARGO) build --profile $(PROFILE) --target-dir $(CARGO_TARGET_DIR)

header:
	WSTR_WRITE_HEADER=1 $(CARGO) test --test c_interface header

$(DEMO_DIR) $(HOSTS_DIR):
	mkdir -p $@

EXAMPLES = $(patsubst c_examples/%.c,$(DEMO_DIR)/%,$(wildcard c_examples/*.c))
EXAMPLE_NEEDS = $(wildcard c_examples/*.h) $(WSTR_HEADERS) $(WSTR_LIBRARY)
LINK_C = $(CC) -std=c99 $(WSTR_FLAGS) $(CPPFLAGS) $(CFLAGS) $(filter %.c,$^) $(LDFLAGS) $(WSTR_LIBS)

$(DEMO_DIR)/%: c_examples/%.c $(EXAMPLE_NEEDS) | $(DEMO_DIR)
	$(LINK_C) -o $@

$(DEMO_DIR)/solver: $(wildcard c_examples/solver/*) $(EXAMPLE_NEEDS) | $(DEMO_DIR)
	$(LINK_C) -o $@

# The path goes through the environment, so that neither make nor the shell reads it as code.
demo: export DEMO_FILE := $(value FILE)
unexport FILE
demo: $(EXAMPLES) $(DEMO_DIR)/solver
	@$(DEMO_DIR)/solver $${DEMO_FILE:+"$$DEMO_FILE"}

GECODE_LIBS ?= -lgecodesearch -lgecodeint -lgecodekernel -lgecodesupport -pthread

$(HOSTS_DIR)/gecode_solve: integrations/gecode/gecode_solve.cpp $(EXAMPLE_NEEDS) | $(HOSTS_DIR)
	$(CXX) $(WSTR_FLAGS) -DNDEBUG $(CPPFLAGS) $(CXXFLAGS) $< $(LDFLAGS) $(WSTR_LIBS) $(GECODE_LIBS) -o $@

HOSTS = $(HOSTS_DIR)/gecode_solve
-include integrations/toulbar2/toulbar2.mk

hosts: $(HOSTS)

# The library to install has a soname, so it is built apart from the one that Cargo users link.
# The scripts that build and install it are those of the CMake project.
INSTALL_TARGET_DIR = $(CARGO_TARGET_DIR)/install
BUILT = $(INSTALL_TARGET_DIR)/built
SEALED = $(BUILT)/libwstr.a
SYSTEM_LIBRARIES = $$(cat $(BUILT)/system-libraries)
RECIPES = packaging/seal-archive.sh packaging/cmake/build.cmake packaging/cmake/platform.cmake

# Cargo runs only after a change, so `make && sudo make install` does not ask root to run it.
$(BUILT)/triple: Cargo.toml Cargo.lock build.rs $(shell find src -type f) $(RECIPES)
	$(CMAKE) "-DCARGO=$$(printf '%s;' $(CARGO))" -DPROFILE=release -DWITH_TOOL=ON -DMUST_SEAL=ON \
		-DTARGET_DIR=$(INSTALL_TARGET_DIR) -DOUTPUT=$(BUILT) -P packaging/cmake/build.cmake

$(SEALED): $(BUILT)/triple
	touch -c $@

all: $(SEALED)
include integrations/minizinc/fzn-wstr.mk

# The paths go through the environment, so that the shell does not read them as code.
export DESTDIR PREFIX BINDIR INCLUDEDIR LIBDIR DATADIR
install: all
ifneq ($(WITH_MINIZINC),yes)
	@echo "Left out fzn-wstr, the solver for MiniZinc, which needs Gecode 6.2 to 6.4 (libgecode-dev)"
endif
	@$(CMAKE) "-DCMAKE_INSTALL_PREFIX=$$PREFIX" "-Dwstr_bindir=$$BINDIR" "-Dwstr_libdir=$$LIBDIR" \
		"-Dwstr_includedir=$$INCLUDEDIR" "-Dwstr_datadir=$$DATADIR" "-Dwstr_base=$$PWD" \
		-Dwstr_built=$(BUILT) -Dwstr_with_tool=ON -Dwstr_with_minizinc=$(filter yes,$(WITH_MINIZINC)) \
		-P packaging/cmake/install.cmake
