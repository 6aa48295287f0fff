# Stand-ins for the vendor's libraries LpSensor and LpSensorCWrapper; see docs/languages/openmat.md.

find_package(Threads REQUIRED)
if(MINGW)
  include(CheckCXXSourceCompiles)
  check_cxx_source_compiles("#include <mutex>\nint main() { std::mutex mutex; }" LPMS_HAVE_STD_MUTEX)
  if(NOT LPMS_HAVE_STD_MUTEX)
    message(WARNING "LpSensor and LpSensorCWrapper are left out: they need MinGW's POSIX thread model")
    return()
  endif()
endif()

add_library(LpSensor SHARED
  src/address.cpp src/convert.cpp src/devices.cpp src/files.cpp src/manager.cpp src/parameters.cpp
  src/settings.cpp src/together.cpp src/worker.cpp)
add_library(LpSensorCWrapper SHARED src/wrapper.cpp)
target_link_libraries(LpSensorCWrapper PRIVATE LpSensor)

foreach(library LpSensor LpSensorCWrapper)
  target_include_directories(${library} PUBLIC include include/lpsensor)
  target_link_libraries(${library} PRIVATE lpms::lpms Threads::Threads)
  set_target_properties(${library} PROPERTIES
    CXX_STANDARD 17 CXX_STANDARD_REQUIRED ON CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON
    INSTALL_RPATH "$<IF:$<PLATFORM_ID:Darwin>,@loader_path,$ORIGIN>")
  if(MINGW)
    # The vendor's file names, and no compiler runtime to ship beside them.
    set_target_properties(${library} PROPERTIES PREFIX "")
    target_link_options(${library} PRIVATE -static)
  elseif(MSVC)
    set_target_properties(${library} PROPERTIES MSVC_RUNTIME_LIBRARY "MultiThreaded$<$<CONFIG:Debug>:Debug>")
  endif()
endforeach()

install(TARGETS LpSensor LpSensorCWrapper)
# Programs include the headers both with and without the folder's name.
install(DIRECTORY include/lpsensor include/lpsensor/ TYPE INCLUDE)
