# Builds the C library and the `lpms` command with Cargo, and installs them with the headers, a
# pkg-config file and a CMake package. docs/languages/c.md describes the options and the layout.

cmake_minimum_required(VERSION 3.20)

file(STRINGS Cargo.toml version_line REGEX "^version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(lpms VERSION ${version} DESCRIPTION "Driver for LP-RESEARCH LPMS motion sensors" LANGUAGES C CXX)

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

if(PROJECT_SOURCE_DIR STREQUAL CMAKE_SOURCE_DIR AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Debug uses Cargo's dev profile; any other, its release profile" FORCE)
endif()
set(LPMS_RUST_TARGET "" CACHE STRING "The Rust target triple, if it is not Cargo's default")
option(LPMS_WITH_COMMAND "Build the lpms command too" ON)
find_program(LPMS_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin" REQUIRED)

# What each system calls the libraries, and what Rust's standard library and serial ports link to.
# `shared` is Cargo's name, and `soname` the one that programs look for (see lpms-capi/build.rs).
set(static liblpms.a)
set(implib "")
set(shared_dir ${CMAKE_INSTALL_LIBDIR})
if(WIN32)
  set(shared lpms.dll)
  set(soname lpms.dll)
  set(shared_dir ${CMAKE_INSTALL_BINDIR})
  set(implib liblpms.dll.a)
  if(NOT MINGW)
    set(implib lpms.dll.lib)
    set(static lpms.lib)
  endif()
  set(system_libraries advapi32 bcrypt cfgmgr32 dbghelp ntdll setupapi userenv ws2_32)
elseif(APPLE)
  set(shared liblpms.dylib)
  set(soname liblpms.0.dylib)
  set(system_libraries "-framework CoreFoundation" "-framework IOKit" iconv)
else()
  set(shared liblpms.so)
  set(soname liblpms.so.0)
  set(system_libraries pthread dl rt util m)
endif()
set(command "")
set(packages --package lpms-capi)
if(LPMS_WITH_COMMAND)
  set(command lpms${CMAKE_EXECUTABLE_SUFFIX})
  list(APPEND packages --package lpms-cli)
endif()

# Build

set(cargo_dir "$ENV{CARGO_TARGET_DIR}")
if(NOT cargo_dir)
  set(cargo_dir target)
endif()
cmake_path(ABSOLUTE_PATH cargo_dir BASE_DIRECTORY "${PROJECT_SOURCE_DIR}")
set(cargo_options --locked --target-dir "${cargo_dir}" --profile $<IF:$<CONFIG:Debug>,dev,release>)
if(LPMS_RUST_TARGET)
  list(APPEND cargo_options --target ${LPMS_RUST_TARGET})
endif()
set(built "${cargo_dir}/${LPMS_RUST_TARGET}/$<IF:$<CONFIG:Debug>,debug,release>")

# Cargo's files are copied, because a later plain `cargo build` replaces the library with one that
# has no SONAME.
set(stage "${PROJECT_BINARY_DIR}/stage")
set(unrenamed ${command} ${static} ${implib})
list(TRANSFORM unrenamed PREPEND "${built}/" OUTPUT_VARIABLE from_cargo)
list(TRANSFORM unrenamed PREPEND "${stage}/" OUTPUT_VARIABLE staged)
file(MAKE_DIRECTORY "${stage}")
add_custom_target(lpms_cargo ALL
  COMMAND "${CMAKE_COMMAND}" -E env LPMS_SONAME=1
          "${LPMS_CARGO}" build ${packages} ${cargo_options}
  COMMAND "${CMAKE_COMMAND}" -E copy_if_different ${from_cargo} "${stage}"
  COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${built}/${shared}" "${stage}/${soname}"
  BYPRODUCTS ${staged} "${stage}/${soname}"
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  USES_TERMINAL VERBATIM)

include(lpms-capi/cmake/lpms-targets.cmake)
lpms_add_targets(GLOBAL
  INCLUDE_DIR "${PROJECT_SOURCE_DIR}/include" SHARED_DIR "${stage}" LIB_DIR "${stage}"
  SONAME ${soname} STATIC ${static} IMPLIB ${implib} SYSTEM_LIBRARIES ${system_libraries})
add_dependencies(lpms::lpms lpms_cargo)
add_dependencies(lpms::static lpms_cargo)

# Install

if(LPMS_WITH_COMMAND)
  install(PROGRAMS "${stage}/${command}" TYPE BIN)
endif()
install(PROGRAMS "${stage}/${soname}" DESTINATION "${shared_dir}")
install(FILES "${stage}/${static}" TYPE LIB)
if(WIN32)
  install(FILES "${stage}/${implib}" TYPE LIB)
else()
  file(CREATE_LINK ${soname} "${stage}/${shared}" SYMBOLIC)
  install(FILES "${stage}/${shared}" TYPE LIB)
endif()
install(DIRECTORY include/ TYPE INCLUDE)
install(FILES LICENSE-APACHE LICENSE-MIT TYPE DOC)

# Both descriptions find the files from their own place, so the installed tree may be moved.
set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/lpms")
configure_package_config_file(lpms-capi/cmake/lpms-config.cmake.in lpms-config.cmake
  INSTALL_DESTINATION "${package_dir}"
  PATH_VARS CMAKE_INSTALL_INCLUDEDIR CMAKE_INSTALL_LIBDIR shared_dir)
write_basic_package_version_file(lpms-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES lpms-capi/cmake/lpms-targets.cmake
  "${PROJECT_BINARY_DIR}/lpms-config.cmake" "${PROJECT_BINARY_DIR}/lpms-config-version.cmake"
  DESTINATION "${package_dir}")

file(RELATIVE_PATH pc_prefix "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_PREFIX}")
file(RELATIVE_PATH pc_includedir "${CMAKE_INSTALL_PREFIX}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
file(RELATIVE_PATH pc_libdir "${CMAKE_INSTALL_PREFIX}" "${CMAKE_INSTALL_FULL_LIBDIR}")
string(REGEX REPLACE "/$" "" pc_prefix "${pc_prefix}")
list(TRANSFORM system_libraries PREPEND -l REGEX "^[^-]" OUTPUT_VARIABLE pc_private)
list(JOIN pc_private " " pc_private)
configure_file(lpms-capi/cmake/lpms.pc.in lpms.pc @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/lpms.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")

add_subdirectory(bindings/openmat)
if(CMAKE_SIZEOF_VOID_P EQUAL 8)
  add_subdirectory(bindings/matlab)
endif()
