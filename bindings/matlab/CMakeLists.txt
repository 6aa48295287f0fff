# The MATLAB package, with the thunks that spare its users a compiler; see docs/languages/matlab.md.

set(folder "${CMAKE_INSTALL_DATADIR}/lpms/matlab")
add_library(lpms_thunks MODULE thunks.c)
set_target_properties(lpms_thunks PROPERTIES PREFIX "" SUFFIX "${CMAKE_SHARED_LIBRARY_SUFFIX}")
install(TARGETS lpms_thunks DESTINATION "${folder}")
install(DIRECTORY +lpms examples octave DESTINATION "${folder}" PATTERN *.cfg EXCLUDE)
