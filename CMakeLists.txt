cmake_minimum_required(VERSION 3.21)

file(STRINGS csrc/include/tapsmith.h version_lines REGEX "^#define TSM_VERSION_[A-Z]+ ")
string(REGEX MATCHALL "[0-9]+" version "${version_lines}")
list(JOIN version "." version)
project(tapsmith VERSION ${version} LANGUAGES C)

option(TAPSMITH_WERROR "Treat compiler warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

add_subdirectory(csrc)
if(SKBUILD)
  add_subdirectory(src/tapsmith/_core)
endif()
