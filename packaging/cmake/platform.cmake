# The version, and what the files of libwstr are called on each platform.

cmake_path(GET CMAKE_CURRENT_LIST_DIR PARENT_PATH wstr_checkout)
cmake_path(GET wstr_checkout PARENT_PATH wstr_checkout)
# The same path, for the start of a pattern.
string(REGEX REPLACE "[[*?]" "[\\0]" wstr_checkout_pattern "${wstr_checkout}")

file(STRINGS "${wstr_checkout}/Cargo.toml" wstr_version REGEX "^version = " LIMIT_COUNT 1)
string(REGEX REPLACE ".*\"(.*)\".*" "\\1" wstr_version "${wstr_version}")
string(REGEX MATCH "^[0-9]+" wstr_major "${wstr_version}")

# Sets these for a Rust target. One that the platform has no use for is empty.
#
#   wstr_shared            the shared library, as Cargo names it and as a linker looks for it
#   wstr_soname            the name under which a program loads it
#   wstr_versioned         the name of the installed file, to which those two are links
#   wstr_import            the import library of a DLL
#   wstr_static            the static library
#   wstr_tool              the tool
#   wstr_system_libraries  what Rust's standard library needs of the system, in a static link
macro(_wstr_name_files triple)
  set(wstr_import "")
  set(wstr_static libwstr.a)
  set(wstr_tool wstr)
  if("${triple}" MATCHES "-windows-")
    set(wstr_shared wstr.dll)
    set(wstr_soname wstr.dll)
    set(wstr_versioned wstr.dll)
    set(wstr_import libwstr.dll.a)
    set(wstr_tool wstr.exe)
    set(wstr_system_libraries kernel32 ntdll userenv ws2_32 dbghelp)
    if("${triple}" MATCHES "-msvc$")
      set(wstr_import wstr.dll.lib)
      set(wstr_static wstr.lib)
    elseif("${triple}" MATCHES "-gnullvm$")
      list(APPEND wstr_system_libraries unwind)
    endif()
  elseif("${triple}" MATCHES "-apple-")
    set(wstr_shared libwstr.dylib)
    set(wstr_soname libwstr.${wstr_major}.dylib)
    set(wstr_versioned libwstr.${wstr_version}.dylib)
    set(wstr_system_libraries iconv)
  else()
    set(wstr_shared libwstr.so)
    set(wstr_soname libwstr.so.${wstr_major})
    set(wstr_versioned libwstr.so.${wstr_version})
    set(wstr_system_libraries pthread dl m rt util)
  endif()
  list(TRANSFORM wstr_system_libraries PREPEND -l OUTPUT_VARIABLE wstr_system_flags)
  list(JOIN wstr_system_flags " " wstr_system_flags)
endmacro()

# Gives the text of wstr-config.cmake, after _wstr_name_files. Each folder is absolute, or relative
# to that file. `shared` is the shared library's path.
function(_wstr_package_config output triple includedir libdir shared)
  set(loaded_as "${wstr_soname}")
  if(triple MATCHES "-apple-")
    set(loaded_as "@rpath/${wstr_soname}")
  endif()
  foreach(path includedir libdir shared)
    string(REGEX REPLACE "[\\\"$]" "\\\\\\0" ${path} "${${path}}")
  endforeach()
  file(READ "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/wstr-config.cmake.in" text)
  string(CONFIGURE "${text}" text @ONLY)
  set(${output} "${text}" PARENT_SCOPE)
endfunction()

# Gives the Rust target that a Cargo builds for by default. The arguments after `output` run it.
function(_wstr_host_triple output)
  execute_process(COMMAND ${ARGN} --version --verbose OUTPUT_VARIABLE report)
  if(NOT report MATCHES "host: ([^\r\n]+)")
    message(FATAL_ERROR "libwstr needs Rust, but `${ARGN} --version` failed.")
  endif()
  set(${output} "${CMAKE_MATCH_1}" PARENT_SCOPE)
endfunction()
