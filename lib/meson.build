core_include = include_directories('.')
core_args = ['-D_DEFAULT_SOURCE']
core_dependencies = [libm, openmp]

instruction_sets = {'portable': []}
if host_machine.cpu_family() == 'x86_64'
  core_args += '-DDGI_X86_KERNELS'
  instruction_sets += {
    'avx2': ['-mavx2', '-mfma'],
    'avx512': ['-mavx512f', '-mavx512dq', '-mfma'],
  }
endif

# Each layer includes only those before it.
core_sources = []
subdir('base')
subdir('mesh')
subdir('space')
subdir('function')
subdir('field')
subdir('kernel')
subdir('sweep')
subdir('transport')
subdir('obstacle')
subdir('scheme')
subdir('hjb')

# Meson has no per-file flags, so each instruction set is a library of the same sources.
kernel_objects = []
foreach name, flags : instruction_sets
  kernel_objects += static_library(
    'kernel_' + name,
    kernel_sources,
    c_args: core_args + flags + ['-ffp-contract=off', '-DDGI_ISA=' + name],
    include_directories: [public_include, core_include],
    gnu_symbol_visibility: 'hidden',
    pic: true,
  ).extract_all_objects(recursive: false)
endforeach

version_script = meson.current_source_dir() / 'dgobst.map'
dgobst = both_libraries(
  'dgobst',
  core_sources,
  objects: kernel_objects,
  c_args: core_args,
  include_directories: [public_include, core_include],
  dependencies: core_dependencies,
  gnu_symbol_visibility: 'hidden',
  link_args: '-Wl,--version-script=' + version_script,
  link_depends: version_script,
  version: meson.project_version(),
  install: true,
)

dgobst_dep = declare_dependency(link_with: dgobst, include_directories: public_include)
meson.override_dependency('dgobst', dgobst_dep)
