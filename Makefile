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
CARGO_TARGET_DIR ?= target
CFLAGS ?= -O2
CXXFLAGS ?= -O2
# `release`, or `dev` for the library that `cargo build` makes.
PROFILE ?= release
PROFILE_DIR = $(if $(filter dev,$(PROFILE)),debug,$(PROFILE))
# Programs that link a slow library must not pass for the fast ones.
PROFILE_SUFFIX = $(if $(filter release,$(PROFILE)),,-$(PROFILE))

# What a program in $(HOSTS_DIR) or $(DEMO_DIR) depends on, compiles with and links with.
DEMO_DIR = $(CARGO_TARGET_DIR)/c_examples$(PROFILE_SUFFIX)
HOSTS_DIR = $(CARGO_TARGET_DIR)/hosts$(PROFILE_SUFFIX)
WSTR_LIBRARY = $(CARGO_TARGET_DIR)/$(PROFILE_DIR)/libwstr.so
WSTR_HEADERS = $(shell find include -type f)
WSTR_FLAGS = -Iinclude -Wall -Wextra
WSTR_LIBS = -L$(dir $(WSTR_LIBRARY)) -lwstr -Wl,-rpath,'$$ORIGIN/../$(PROFILE_DIR)'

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
VERSION := $(shell sed -n '/^version = /{s/.*"\(.*\)"/\1/p;q;}' Cargo.toml)
SONAME = libwstr.so.$(firstword $(subst ., ,$(VERSION)))
INSTALL_TARGET_DIR = $(CARGO_TARGET_DIR)/install
BUILT = $(INSTALL_TARGET_DIR)/release

# With a stamp, `make && sudo make install` does not ask root to run Cargo.
$(BUILT)/stamp: Cargo.toml Cargo.lock build.rs $(shell find src -type f)
	WSTR_SONAME=$(SONAME) $(CARGO) build --release --locked --target-dir $(INSTALL_TARGET_DIR)
	touch $@

SEALED = $(BUILT)/libwstr-sealed.a
# What Rust's standard library needs of the system, for the static library.
SYSTEM_LIBRARIES = -lpthread -ldl -lm -lrt -lutil

$(SEALED): $(BUILT)/stamp packaging/seal-archive.sh
	sh packaging/seal-archive.sh $(BUILT) $@

all: $(SEALED)
include integrations/minizinc/fzn-wstr.mk

export BUILT SEALED SYSTEM_LIBRARIES VERSION SONAME DESTDIR PREFIX BINDIR INCLUDEDIR LIBDIR DATADIR
install: all
	@sh packaging/install.sh
