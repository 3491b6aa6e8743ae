# Programs that plug into toulbar2. TOULBAR2_DIR names a source tree that has been built, with
# its library (-DLIBTB2=ON), in its `build` folder.

# Cargo would rebuild the library for it, and only the tests need that.
unexport TOULBAR2_DIR

ifneq ($(TOULBAR2_DIR),)

HOSTS += $(HOSTS_DIR)/toulbar2_solve

toulbar2_file = $(abspath $(firstword $(shell find $(TOULBAR2_DIR)/build/ -name '$(1)' | sort)))
TOULBAR2_CONFIG := $(call toulbar2_file,tb2config.hpp)
TOULBAR2_LIBRARY := $(or $(call toulbar2_file,libtb2.so),$(call toulbar2_file,libtb2.dylib))
TOULBAR2_MISSING = $(error $(TOULBAR2_DIR)/build holds no $(1): build toulbar2 there with -DLIBTB2=ON)

# toulbar2's headers hold code that calls GMP and, if it was built with MPI, Open MPI and Boost.
MPICXX ?= mpicxx
TOULBAR2_MPI = $(shell grep '^.define OPENMPI' $(TOULBAR2_CONFIG))
TOULBAR2_FLAGS = -std=c++17 -DNDEBUG -isystem $(TOULBAR2_DIR)/src \
	-isystem $(dir $(or $(TOULBAR2_CONFIG),$(call TOULBAR2_MISSING,tb2config.hpp))) \
	$(if $(TOULBAR2_MPI),$(patsubst -I%,-isystem %,$(shell $(MPICXX) --showme:compile)))
TOULBAR2_LIBS = $(or $(TOULBAR2_LIBRARY),$(call TOULBAR2_MISSING,shared libtb2)) \
	-Wl,-rpath,$(dir $(TOULBAR2_LIBRARY)) -lgmp \
	$(if $(TOULBAR2_MPI),-lboost_mpi -lboost_serialization $(shell $(MPICXX) --showme:link))

$(HOSTS_DIR)/toulbar2_solve: integrations/toulbar2/toulbar2_solve.cpp
$(HOSTS_DIR)/toulbar2_check: tests/toulbar2/check.cpp $(wildcard tests/toulbar2/*.hpp)

$(HOSTS_DIR)/toulbar2_solve $(HOSTS_DIR)/toulbar2_check: $(WSTR_HEADERS) $(WSTR_LIBRARY) $(TOULBAR2_LIBRARY) | $(HOSTS_DIR)
	$(CXX) $(WSTR_FLAGS) $(TOULBAR2_FLAGS) $(CPPFLAGS) $(CXXFLAGS) $(filter %.cpp,$^) \
		$(LDFLAGS) $(WSTR_LIBS) $(TOULBAR2_LIBS) -o $@

# What a program of your own adds to its command line, after its sources and libwstr's flags.
.PHONY: toulbar2-flags
toulbar2-flags:
	@echo $(TOULBAR2_FLAGS) $(TOULBAR2_LIBS)

endif
