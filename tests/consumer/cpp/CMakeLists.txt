enable_language(CXX)
set(CMAKE_CXX_STANDARD 11) # The package has to raise it.
add_executable(wrapper ../wrapper.cpp)
target_link_libraries(wrapper PRIVATE dgobst::dgobst)
