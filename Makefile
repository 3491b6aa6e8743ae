# make                   what `make install` lays down
# make install           under PREFIX, staged in DESTDIR if that is given
# make demo [FILE=path]  the C examples; then solves a poker square, or FILE, with the C host
# make hosts             target/hosts/gecode_solve and, given TOULBAR2_DIR, toulbar2_solve
# make header            regenerates include/wstr.h

CARGO ?= cargo
CARGO_TARGET_DIR ?= target
CFLAGS ?= -O2
CXXFLAGS ?= -O2
# `release`, or `dev` for the library that `cargo build` makes.
PROFILE ?= release
PROFILE_DIR = $(if $(filter dev,$(PROFILE)),debug,$(PROFILE))

# What a program in $(HOSTS_DIR) or $(DEMO_DIR) depends on, compiles with and links with.
DEMO_DIR = $(CARGO_TARGET_DIR)/c_examples
HOSTS_DIR = $(CARGO_TARGET_DIR)/hosts
WSTR_LIBRARY = $(CARGO_TARGET_DIR)/$(PROFILE_DIR)/libwstr.so
WSTR_HEADERS = $(wildcard include/*.h include/*.hpp include/wstr/*.hpp include/wstr/*/*.hpp)
WSTR_FLAGS = -Iinclude -Wall -Wextra
WSTR_LIBS = -L$(dir $(WSTR_LIBRARY)) -lwstr -Wl,-rpath,'$$ORIGIN/../$(PROFILE_DIR)'

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.PHONY: all demo header hosts install uninstall FORCE

# Only Cargo knows whether the library is stale.
$(WSTR_LIBRARY): FORCE
	$(CARGO) build --profile $(PROFILE) --target-dir $(CARGO_TARGET_DIR)

header:
	WSTR_WRITE_HEADER=1 $(CARGO) test --test c_interface header

$(DEMO_DIR) $(HOSTS_DIR):
	mkdir -p $@

EXAMPLES = $(patsubst c_examples/%.c,$(DEMO_DIR)/%,$(wildcard c_examples/*.c))

$(DEMO_DIR)/%: c_examples/%.c $(WSTR_HEADERS) $(WSTR_LIBRARY) | $(DEMO_DIR)
	$(CC) -std=c99 $(WSTR_FLAGS) $(CPPFLAGS) $(CFLAGS) $< $(LDFLAGS) $(WSTR_LIBS) -o $@

demo: $(EXAMPLES)

HOSTS =
-include packaging/toulbar2.mk

hosts: $(HOSTS)
