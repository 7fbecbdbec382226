cmake_minimum_required(VERSION 3.21)
project(stereo LANGUAGES CXX)

find_package(tapsmith 0.1 REQUIRED)
add_executable(stereo stereo.cpp)
target_compile_features(stereo PRIVATE cxx_std_17)
target_compile_options(stereo PRIVATE -Wall -Wextra -Wpedantic)
target_link_libraries(stereo PRIVATE tapsmith::tapsmith)
