# Builds the examples against an installed lpms. Copy this folder to start a project of your own.

cmake_minimum_required(VERSION 3.20)
project(lpms_examples LANGUAGES C CXX)

set(CMAKE_C_STANDARD 99)
set(CMAKE_CXX_STANDARD 17)

find_package(lpms 0.1 REQUIRED)

foreach(example stream list_ports load_recording configure record)
  foreach(language c cpp)
    add_executable(${example}_${language} ${example}.${language})
    target_link_libraries(${example}_${language} PRIVATE lpms::lpms)
  endforeach()
endforeach()

# This one needs no lpms library at run time.
add_executable(stream_static stream.c)
target_link_libraries(stream_static PRIVATE lpms::static)
