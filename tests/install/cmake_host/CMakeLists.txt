cmake_minimum_required(VERSION 3.16)
project(host CXX)

find_package(wstr ${WANTED} REQUIRED)
foreach(library wstr static)
  add_executable(with_${library} host.cpp)
  target_link_libraries(with_${library} PRIVATE wstr::${library})
endforeach()
