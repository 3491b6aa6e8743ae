# Runs Cargo, and gathers in one folder what a host links and install.cmake lays down.
# The CMake project and the Makefile both run this, with `cmake -P` and these variables:
#
#   CARGO           the command, as a list
#   TARGET_DIR      Cargo's build folder
#   OUTPUT          the folder to fill. Its file `triple` is written last, and names the Rust target
#   TRIPLE          the Rust target, or nothing for Cargo's own
#   PROFILE         the Cargo profile
#   WITH_TOOL       whether to build the tool too
#   CARGO_CONFIG    a file of further settings for Cargo, or nothing
#   MUST_SEAL       whether it is an error if the static library cannot be sealed

cmake_minimum_required(VERSION 3.20...3.31)
include("${CMAKE_CURRENT_LIST_DIR}/platform.cmake")

cmake_path(ABSOLUTE_PATH TARGET_DIR)
cmake_path(ABSOLUTE_PATH OUTPUT)
set(options --locked --profile "${PROFILE}" --target-dir "${TARGET_DIR}")
set(built "${TARGET_DIR}")
if(TRIPLE)
  list(APPEND options --target "${TRIPLE}")
  string(APPEND built "/${TRIPLE}")
else()
  _wstr_host_triple(TRIPLE ${CARGO})
endif()
if(PROFILE STREQUAL "dev")
  string(APPEND built /debug)
else()
  string(APPEND built "/${PROFILE}")
endif()
if(NOT WITH_TOOL)
  list(APPEND options --lib --no-default-features --features formats)
endif()
if(CARGO_CONFIG)
  list(APPEND options --config "${CARGO_CONFIG}")
endif()
_wstr_name_files("${TRIPLE}")

set(ENV{WSTR_SONAME} "${wstr_soname}")
# These name a job server that make has not passed on, and Cargo would warn of that.
unset(ENV{MAKEFLAGS})
unset(ENV{MFLAGS})
execute_process(COMMAND ${CARGO} build --manifest-path "${wstr_checkout}/Cargo.toml" ${options}
  COMMAND_ERROR_IS_FATAL ANY)

# Each copy is a new file with a new time, so hosts are linked again and running ones are unharmed.
function(gather name new_name)
  file(REMOVE "${OUTPUT}/${new_name}")
  configure_file("${built}/${name}" "${OUTPUT}/${new_name}" COPYONLY)
  file(TOUCH "${OUTPUT}/${new_name}")
endfunction()

file(REMOVE "${OUTPUT}/triple")
gather(${wstr_shared} ${wstr_soname})
if(WITH_TOOL)
  gather(${wstr_tool} ${wstr_tool})
endif()
if(wstr_import)
  gather(${wstr_import} ${wstr_import})
  gather(${wstr_static} ${wstr_static})
else()
  execute_process(
    COMMAND sh "${wstr_checkout}/packaging/seal-archive.sh" "${built}" "${OUTPUT}/${wstr_static}"
    RESULT_VARIABLE failure)
  if(failure AND MUST_SEAL)
    message(FATAL_ERROR "The static library could not be sealed.")
  elseif(failure)
    message(WARNING "This toolchain could not hide Rust's runtime in ${wstr_static}. "
      "wstr::static works, but may clash with another static library that is written in Rust.")
    gather(${wstr_static} ${wstr_static})
  endif()
endif()
file(WRITE "${OUTPUT}/system-libraries" "${wstr_system_flags}\n")
file(WRITE "${OUTPUT}/triple" "${TRIPLE}")
