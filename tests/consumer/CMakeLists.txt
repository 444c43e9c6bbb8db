cmake_minimum_required(VERSION 3.16)
project(consumer C)

find_package(dgobst 2 QUIET)
if(dgobst_FOUND)
  message(FATAL_ERROR "Version ${dgobst_VERSION} was accepted for another major version")
endif()
find_package(dgobst QUIET COMPONENTS unknown)
if(dgobst_FOUND)
  message(FATAL_ERROR "An unknown component was accepted")
endif()
find_package(dgobst 1.0 REQUIRED COMPONENTS io mpi)

# Only this folder has C++, and the targets must still serve the others.
add_subdirectory(cpp)

foreach(form IN ITEMS "" _static)
  add_executable(core${form} core.c)
  target_link_libraries(core${form} PRIVATE dgobst::dgobst${form} m)
  foreach(companion IN ITEMS io mpi)
    add_executable(${companion}${form} ${companion}.c)
    target_link_libraries(${companion}${form} PRIVATE dgobst::${companion}${form})
  endforeach()
endforeach()
