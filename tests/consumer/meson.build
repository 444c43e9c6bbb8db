project('consumer', 'c', 'cpp', default_options: ['cpp_std=c++17'])

libm = meson.get_compiler('c').find_library('m')
executable('core', 'core.c', dependencies: [dependency('dgobst'), libm])
executable('wrapper', 'wrapper.cpp', dependencies: dependency('dgobst'))
executable('io', 'io.c', dependencies: dependency('dgobst-io'))
executable('mpi', 'mpi.c', dependencies: dependency('dgobst-mpi'))
