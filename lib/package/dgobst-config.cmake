# find_package(dgobst) defines dgobst::dgobst and dgobst::dgobst_static. Each companion that is
# named under COMPONENTS adds dgobst::NAME and dgobst::NAME_static.
include("${CMAKE_CURRENT_LIST_DIR}/dgobst-targets.cmake")
set(dgobst_dgobst_FOUND TRUE)

foreach(_dgobst_component IN LISTS dgobst_FIND_COMPONENTS)
  set(_dgobst_targets "${CMAKE_CURRENT_LIST_DIR}/dgobst-${_dgobst_component}-targets.cmake")
  if(EXISTS "${_dgobst_targets}")
    include("${_dgobst_targets}")
  endif()
  if(TARGET dgobst::${_dgobst_component})
    set(dgobst_${_dgobst_component}_FOUND TRUE)
  else()
    set(dgobst_${_dgobst_component}_FOUND FALSE)
    if(dgobst_FIND_REQUIRED_${_dgobst_component})
      set(dgobst_FOUND FALSE)
      set(dgobst_NOT_FOUND_MESSAGE
          "The component ${_dgobst_component} is not installed, or what it needs was not found")
    endif()
  endif()
endforeach()
unset(_dgobst_targets)
