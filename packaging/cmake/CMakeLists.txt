# Builds libwstr with Cargo, alone or as part of another project, and gives the targets wstr::wstr
# and wstr::static. docs/installing.md describes the options.

cmake_minimum_required(VERSION 3.20...3.31)

# As part of another project it declares none, which would change that one's variables.
set(wstr_is_alone OFF)
if(CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
  set(wstr_is_alone ON)
  project(wstr C)
endif()
set(wstr_language C)
if(CMAKE_CXX_COMPILER_LOADED AND NOT CMAKE_C_COMPILER_LOADED)
  set(wstr_language CXX)
elseif(NOT CMAKE_C_COMPILER_LOADED)
  enable_language(C)
endif()

include("${CMAKE_CURRENT_LIST_DIR}/platform.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/toolchain.cmake")

option(WSTR_BUILD_TOOL "Build the wstr tool" ${wstr_is_alone})
option(WSTR_INSTALL "Install libwstr" ${wstr_is_alone})
set(WSTR_CARGO_PROFILE release CACHE STRING "The Cargo profile of libwstr in every configuration: release or dev")
set(WSTR_RUST_TARGET "" CACHE STRING "The Rust target of libwstr, or nothing for the one that matches the compiler")
find_program(WSTR_CARGO cargo NO_CMAKE_FIND_ROOT_PATH
  PATHS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin" "$ENV{USERPROFILE}/.cargo/bin"
  DOC "The Cargo that builds libwstr")
if(NOT WSTR_CARGO)
  message(FATAL_ERROR "libwstr needs Rust, but cargo was not found. Install it, or set WSTR_CARGO.")
endif()

set(wstr_triple "${WSTR_RUST_TARGET}")
if(NOT wstr_triple)
  _wstr_host_triple(wstr_host "${WSTR_CARGO}")
  _wstr_choose_triple(wstr_triple ${wstr_language} "${wstr_host}")
endif()
_wstr_name_files("${wstr_triple}")
message(STATUS "libwstr ${wstr_version}: ${wstr_triple}, profile ${WSTR_CARGO_PROFILE}")

# Writes a file only if its text is new, so that configuring again builds nothing.
function(_wstr_write path text)
  file(CONFIGURE OUTPUT "${path}" CONTENT "@text@" @ONLY)
endfunction()

set(wstr_built "${CMAKE_CURRENT_BINARY_DIR}/built")
set(wstr_settings "${CMAKE_CURRENT_BINARY_DIR}/cargo-config.toml")
_wstr_cargo_config(wstr_text ${wstr_language} "${wstr_triple}")
_wstr_write("${wstr_settings}" "${wstr_text}")
_wstr_environment(wstr_environment ${wstr_language})

set(wstr_files ${wstr_soname} ${wstr_import} ${wstr_static} system-libraries)
if(WSTR_BUILD_TOOL)
  list(APPEND wstr_files ${wstr_tool})
endif()
list(TRANSFORM wstr_files PREPEND "${wstr_built}/")
file(GLOB_RECURSE wstr_sources CONFIGURE_DEPENDS "${wstr_checkout_pattern}/src/*.rs")
set(wstr_recipes Cargo.toml Cargo.lock build.rs
  packaging/seal-archive.sh packaging/cmake/build.cmake packaging/cmake/platform.cmake)
list(TRANSFORM wstr_recipes PREPEND "${wstr_checkout}/")
# The names of the libraries hold the version.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${wstr_checkout}/Cargo.toml")

# Cargo runs only after a change, so installing as root needs no Rust.
add_custom_command(OUTPUT "${wstr_built}/triple" BYPRODUCTS ${wstr_files}
  COMMAND "${CMAKE_COMMAND}" -E env ${wstr_environment} "${CMAKE_COMMAND}"
    "-DCARGO=${WSTR_CARGO}" "-DCARGO_CONFIG=${wstr_settings}" "-DTRIPLE=${wstr_triple}"
    "-DPROFILE=${WSTR_CARGO_PROFILE}" "-DWITH_TOOL=${WSTR_BUILD_TOOL}"
    "-DTARGET_DIR=${CMAKE_CURRENT_BINARY_DIR}/cargo" "-DOUTPUT=${wstr_built}"
    -P "${CMAKE_CURRENT_LIST_DIR}/build.cmake"
  DEPENDS ${wstr_sources} ${wstr_recipes} "${wstr_settings}"
  COMMENT "Building libwstr with Cargo"
  USES_TERMINAL VERBATIM)
add_custom_target(wstr_cargo ALL DEPENDS "${wstr_built}/triple")

# The targets are those of the installed package, pointed at the build folder.
if(TARGET wstr::wstr)
  message(FATAL_ERROR "This project has the target wstr::wstr already, from another copy of libwstr.")
endif()
_wstr_package_config(wstr_text "${wstr_triple}"
  "${wstr_checkout}/include" "${wstr_built}" "${wstr_built}/${wstr_soname}")
_wstr_write("${CMAKE_CURRENT_BINARY_DIR}/targets.cmake" "${wstr_text}")
include("${CMAKE_CURRENT_BINARY_DIR}/targets.cmake")
foreach(wstr_target wstr::wstr wstr::static)
  set_property(TARGET ${wstr_target} PROPERTY IMPORTED_GLOBAL ON)
  add_dependencies(${wstr_target} wstr_cargo)
endforeach()

if(WSTR_INSTALL)
  include(GNUInstallDirs)
  install(CODE "
    set(wstr_built [==[${wstr_built}]==])
    set(wstr_bindir [==[${CMAKE_INSTALL_BINDIR}]==])
    set(wstr_includedir [==[${CMAKE_INSTALL_INCLUDEDIR}]==])
    set(wstr_libdir [==[${CMAKE_INSTALL_LIBDIR}]==])
    set(wstr_datadir [==[${CMAKE_INSTALL_DATADIR}]==])
    set(wstr_with_tool ${WSTR_BUILD_TOOL})
    include([==[${CMAKE_CURRENT_LIST_DIR}/install.cmake]==])")
endif()
