# fzn-wstr, the solver that MiniZinc runs. `make` builds it, and `make install` lays it down, if
# WITH_MINIZINC is yes. By default it is wherever the compiler finds Gecode 6.2 to 6.4 with
# FlatZinc, sets and floats.

GECODE_FLATZINC := $(shell echo 'GECODE_VERSION GECODE_HAS_SET_VARS GECODE_HAS_FLOAT_VARS' \
	| $(CXX) $(CPPFLAGS) -E -P -include gecode/flatzinc.hh -xc++ - 2>/dev/null | tail -n 1)
WITH_MINIZINC ?= $(if $(filter "6.2.% "6.3.% "6.4.%,$(GECODE_FLATZINC)),$(if $(filter GECODE_HAS_%,$(GECODE_FLATZINC)),no,yes),no)
export WITH_MINIZINC

ifeq ($(WITH_MINIZINC),yes)

FZN_SOURCES = $(wildcard integrations/minizinc/src/*.cpp)
FZN_HEADERS = $(wildcard integrations/minizinc/src/*.hpp)
FZN_OBJECTS = $(patsubst integrations/minizinc/src/%.cpp,$(INSTALL_TARGET_DIR)/fzn-wstr/%.o,$(FZN_SOURCES))
FLATZINC_LIBS ?= -lgecodeflatzinc -lgecodedriver -lgecodeminimodel -lgecodeset -lgecodefloat

$(INSTALL_TARGET_DIR)/fzn-wstr/%.o: integrations/minizinc/src/%.cpp $(FZN_HEADERS) $(WSTR_HEADERS)
	@mkdir -p $(@D)
	$(CXX) -std=c++17 $(WSTR_FLAGS) -DNDEBUG $(CPPFLAGS) $(CXXFLAGS) -c $< -o $@

# With the static library, it runs under any prefix and with no library path.
$(BUILT)/fzn-wstr: $(FZN_OBJECTS) $(SEALED)
	$(CXX) $(CXXFLAGS) $^ $(LDFLAGS) $(DROP_UNUSED) $(FLATZINC_LIBS) $(GECODE_LIBS) $(SYSTEM_LIBRARIES) -o $@

all: $(BUILT)/fzn-wstr

endif
