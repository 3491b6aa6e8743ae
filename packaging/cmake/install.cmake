# Lays down what build.cmake has gathered, under DESTDIR if the environment has one.
# `cmake --install` and `make install` both run this, with these variables:
#
#   CMAKE_INSTALL_PREFIX
#   wstr_built                                 the folder that build.cmake filled
#   wstr_bindir, wstr_includedir, wstr_libdir  absolute, or relative to wstr_base
#   wstr_base                                  by default the prefix
#   wstr_with_tool                             whether to install the tool
#   wstr_with_minizinc, wstr_datadir           whether to install fzn-wstr, and where its data go

cmake_policy(VERSION 3.20...3.31)

# Installs the file given as FILE, or one with the content given as TEXT, or a symbolic LINK.
function(_wstr_lay_down path mode kind source)
  set_property(GLOBAL APPEND PROPERTY _wstr_installed "${path}")
  if(NOT "$ENV{DESTDIR}" STREQUAL "")
    string(REGEX REPLACE "^[A-Za-z]:" "" path "${path}")
    set(path "$ENV{DESTDIR}${path}")
  endif()
  message(VERBOSE "Installing: ${path}")
  if(CMAKE_HOST_UNIX)
    # CMake's own commands would take a backslash in a name for a slash.
    set(write_FILE [[cp "$2" "$1" && chmod "$3" "$1"]])
    set(write_TEXT [[printf %s "$2" > "$1"]])
    set(write_LINK [[ln -s "$2" "$1"]])
    set(prepare [[umask 022 && mkdir -p "${1%/*}" && rm -f "$1"]])
    execute_process(COMMAND sh -c "${prepare} && ${write_${kind}}" sh "${path}" "${source}" ${mode}
      COMMAND_ERROR_IS_FATAL ANY)
  elseif(kind STREQUAL "FILE")
    configure_file("${source}" "${path}" COPYONLY NO_SOURCE_PERMISSIONS)
  elseif(kind STREQUAL "TEXT")
    file(WRITE "${path}" "${source}")
  else()
    file(CREATE_LINK "${source}" "${path}" SYMBOLIC)
  endif()
endfunction()

# Gives the path to `to` from the folder `from`. Naming folders by it lets the tree be moved.
function(_wstr_relative output from to)
  cmake_path(RELATIVE_PATH to BASE_DIRECTORY "${from}" OUTPUT_VARIABLE path)
  # There is none between two drives.
  if(path STREQUAL "")
    set(path "${to}")
  endif()
  set(${output} "${path}" PARENT_SCOPE)
endfunction()

function(_wstr_install_pkg_config)
  foreach(folder includedir libdir)
    _wstr_relative(${folder} "${prefix}" "${wstr_${folder}}")
    if(NOT IS_ABSOLUTE "${${folder}}")
      set(${folder} "\${prefix}/${${folder}}")
    endif()
  endforeach()
  # pkg-config splits its values at spaces.
  foreach(path prefix includedir libdir)
    string(REGEX REPLACE "[ \"#']" "\\\\\\0" ${path} "${${path}}")
  endforeach()
  set(link "-lwstr")
  if(triple MATCHES "-apple-")
    set(link "-Wl,-rpath,\${libdir} -lwstr")
  elseif(triple MATCHES "-msvc$")
    set(link "-lwstr.dll")
  endif()
  file(READ "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/wstr.pc.in" text)
  string(CONFIGURE "${text}" text @ONLY)
  _wstr_lay_down("${wstr_libdir}/pkgconfig/wstr.pc" 644 TEXT "${text}")
endfunction()

function(_wstr_install_cmake_package shared)
  set(folder "${wstr_libdir}/cmake/wstr")
  _wstr_relative(includedir "${folder}" "${wstr_includedir}")
  _wstr_relative(shared "${folder}" "${shared}")
  _wstr_package_config(text "${triple}" "${includedir}" ../.. "${shared}")
  _wstr_lay_down("${folder}/wstr-config.cmake" 644 TEXT "${text}")
  file(READ "${CMAKE_CURRENT_FUNCTION_LIST_DIR}/wstr-config-version.cmake.in" text)
  string(CONFIGURE "${text}" text @ONLY)
  _wstr_lay_down("${folder}/wstr-config-version.cmake" 644 TEXT "${text}")
endfunction()

function(_wstr_install_minizinc)
  set(folder "${wstr_datadir}/minizinc")
  _wstr_lay_down("${wstr_bindir}/fzn-wstr" 755 FILE "${wstr_built}/fzn-wstr")
  # A file left by another release would still override MiniZinc's own.
  execute_process(COMMAND sh -c [[rm -f "$1"/*.mzn]] sh "$ENV{DESTDIR}${folder}/wstr"
    COMMAND_ERROR_IS_FATAL ANY)
  set(library integrations/minizinc/library)
  file(GLOB names RELATIVE "${wstr_checkout}/${library}" "${wstr_checkout_pattern}/${library}/*.mzn")
  foreach(name IN LISTS names)
    _wstr_lay_down("${folder}/wstr/${name}" 644 FILE "${wstr_checkout}/${library}/${name}")
  endforeach()

  set(VERSION "${wstr_version}")
  # It stands inside a JSON string.
  _wstr_relative(FZN_WSTR "${folder}/solvers" "${wstr_bindir}/fzn-wstr")
  string(REGEX REPLACE "[\\\"]" "\\\\\\0" FZN_WSTR "${FZN_WSTR}")
  string(REPLACE "\n" "\\n" FZN_WSTR "${FZN_WSTR}")
  string(REPLACE "\t" "\\t" FZN_WSTR "${FZN_WSTR}")
  string(REPLACE "\r" "\\r" FZN_WSTR "${FZN_WSTR}")
  file(READ "${wstr_checkout}/integrations/minizinc/wstr.msc.in" text)
  string(CONFIGURE "${text}" text @ONLY)
  _wstr_lay_down("${folder}/solvers/wstr.msc" 644 TEXT "${text}")
endfunction()

function(_wstr_install)
  include("${CMAKE_CURRENT_FUNCTION_LIST_DIR}/platform.cmake")
  cmake_path(ABSOLUTE_PATH wstr_built)
  if(NOT EXISTS "${wstr_built}/triple")
    message(FATAL_ERROR "libwstr must be built before it is installed.")
  endif()
  file(READ "${wstr_built}/triple" triple)
  _wstr_name_files("${triple}")

  # CMake gives the root as an empty prefix.
  set(prefix "${CMAKE_INSTALL_PREFIX}/")
  cmake_path(ABSOLUTE_PATH prefix NORMALIZE)
  if(NOT DEFINED wstr_base)
    set(wstr_base "${prefix}")
  endif()
  foreach(path prefix wstr_bindir wstr_includedir wstr_libdir wstr_datadir)
    cmake_path(ABSOLUTE_PATH ${path} BASE_DIRECTORY "${wstr_base}" NORMALIZE)
    string(REGEX REPLACE "(.)/$" "\\1" ${path} "${${path}}")
  endforeach()

  file(GLOB_RECURSE headers RELATIVE "${wstr_checkout}/include" "${wstr_checkout_pattern}/include/*")
  foreach(header IN LISTS headers)
    _wstr_lay_down("${wstr_includedir}/${header}" 644 FILE "${wstr_checkout}/include/${header}")
  endforeach()
  if(wstr_with_tool)
    _wstr_lay_down("${wstr_bindir}/${wstr_tool}" 755 FILE "${wstr_built}/${wstr_tool}")
  endif()
  _wstr_lay_down("${wstr_libdir}/${wstr_static}" 644 FILE "${wstr_built}/${wstr_static}")
  if(wstr_import)
    set(shared "${wstr_bindir}/${wstr_versioned}")
    _wstr_lay_down("${shared}" 755 FILE "${wstr_built}/${wstr_soname}")
    _wstr_lay_down("${wstr_libdir}/${wstr_import}" 644 FILE "${wstr_built}/${wstr_import}")
  else()
    set(shared "${wstr_libdir}/${wstr_versioned}")
    _wstr_lay_down("${shared}" 755 FILE "${wstr_built}/${wstr_soname}")
    _wstr_lay_down("${wstr_libdir}/${wstr_soname}" 777 LINK "${wstr_versioned}")
    _wstr_lay_down("${wstr_libdir}/${wstr_shared}" 777 LINK "${wstr_soname}")
  endif()
  _wstr_install_pkg_config()
  _wstr_install_cmake_package("${shared}")
  if(wstr_with_minizinc)
    _wstr_install_minizinc()
  endif()

  get_property(installed GLOBAL PROPERTY _wstr_installed)
  list(APPEND CMAKE_INSTALL_MANIFEST_FILES ${installed})
  set(CMAKE_INSTALL_MANIFEST_FILES "${CMAKE_INSTALL_MANIFEST_FILES}" PARENT_SCOPE)
  message(STATUS "Installed libwstr ${wstr_version} under $ENV{DESTDIR}${prefix}")
endfunction()

_wstr_install()
