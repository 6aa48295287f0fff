# Defines lpms::lpms and lpms::static, alike for the build tree and the installed package.
function(lpms_add_targets)
  cmake_parse_arguments(arg
    "GLOBAL" "INCLUDE_DIR;SHARED_DIR;LIB_DIR;SONAME;STATIC;IMPLIB" "SYSTEM_LIBRARIES" ${ARGN})
  set(scope "")
  if(arg_GLOBAL)
    set(scope GLOBAL)
  endif()

  add_library(lpms::lpms SHARED IMPORTED ${scope})
  set_target_properties(lpms::lpms PROPERTIES IMPORTED_LOCATION "${arg_SHARED_DIR}/${arg_SONAME}")
  if(WIN32)
    set_target_properties(lpms::lpms PROPERTIES IMPORTED_IMPLIB "${arg_LIB_DIR}/${arg_IMPLIB}")
  elseif(APPLE)
    set_target_properties(lpms::lpms PROPERTIES IMPORTED_SONAME "@rpath/${arg_SONAME}")
  else()
    set_target_properties(lpms::lpms PROPERTIES IMPORTED_SONAME "${arg_SONAME}")
  endif()

  add_library(lpms::static STATIC IMPORTED ${scope})
  set_target_properties(lpms::static PROPERTIES
    IMPORTED_LOCATION "${arg_LIB_DIR}/${arg_STATIC}"
    INTERFACE_LINK_LIBRARIES "${arg_SYSTEM_LIBRARIES}")

  set_target_properties(lpms::lpms lpms::static PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${arg_INCLUDE_DIR}")
endfunction()
