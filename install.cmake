# Configures, builds and installs in one command, on Linux, macOS and Windows:
#
#     cmake [-D CONFIG=Debug] -P install.cmake [PREFIX]

cmake_minimum_required(VERSION 3.20)

if(NOT CONFIG)
  set(CONFIG Release)
endif()

set(build "$ENV{CARGO_TARGET_DIR}")
if(NOT build)
  set(build target)
endif()
cmake_path(ABSOLUTE_PATH build BASE_DIRECTORY "${CMAKE_CURRENT_LIST_DIR}")
string(APPEND build "/cmake/${CONFIG}")

# Without PREFIX, an earlier run's must not linger in the cache.
set(prefix_option -UCMAKE_INSTALL_PREFIX)
math(EXPR last "${CMAKE_ARGC} - 1")
math(EXPR before_last "${CMAKE_ARGC} - 2")
math(EXPR before_script "${CMAKE_ARGC} - 3")
if(CMAKE_ARGV${before_script} STREQUAL "-P" AND NOT CMAKE_ARGV${last} MATCHES "^-")
  get_filename_component(prefix "${CMAKE_ARGV${last}}" ABSOLUTE)
  set(prefix_option "-DCMAKE_INSTALL_PREFIX=${prefix}")
elseif(NOT CMAKE_ARGV${before_last} STREQUAL "-P")
  message(FATAL_ERROR "usage: cmake [-D CONFIG=Debug] -P install.cmake [PREFIX]")
endif()

function(run_cmake)
  execute_process(COMMAND "${CMAKE_COMMAND}" ${ARGN} COMMAND_ERROR_IS_FATAL ANY)
endfunction()

run_cmake(-S "${CMAKE_CURRENT_LIST_DIR}" -B "${build}" -DCMAKE_BUILD_TYPE=${CONFIG} "${prefix_option}")
run_cmake(--build "${build}" --config ${CONFIG})
run_cmake(--install "${build}" --config ${CONFIG})
