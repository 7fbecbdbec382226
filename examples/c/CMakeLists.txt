cmake_minimum_required(VERSION 3.21)
project(downsample LANGUAGES C)

find_package(tapsmith 0.1 REQUIRED)
add_executable(downsample downsample.c)
target_compile_options(downsample PRIVATE -Wall -Wextra -Wpedantic)
target_link_libraries(downsample PRIVATE tapsmith::tapsmith m)
