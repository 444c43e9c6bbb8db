project(
  'libdgobst',
  'c',
  version: '1.1.0',
  license: 'MIT',
  meson_version: '>=1.0.0',
  default_options: [
    'c_std=c11',
    'cpp_std=c++17',
    'buildtype=release',
    'warning_level=3',
    'pkgconfig.relocatable=true',
  ],
)

cc = meson.get_compiler('c')
add_project_arguments(
  cc.get_supported_arguments(
    '-Wconversion',
    '-Wshadow',
    '-Wstrict-prototypes',
    '-Wmissing-prototypes',
    '-Wcast-qual',
    '-Wformat=2',
    '-Wundef',
    '-Wvla',
  ),
  language: 'c',
)

libm = cc.find_library('m', required: false)
openmp = dependency('openmp', language: 'c', required: get_option('openmp'))
# The first folder of PKG_CONFIG_PATH that has an HDF5 decides. Where both names are on offer the
# serial one wins: Debian's plain hdf5.pc follows the flavour installed last, and may pull in MPI.
fs = import('fs')
hdf5_names = ['hdf5-serial', 'hdf5']
hdf5_is_chosen = false
foreach folder : get_option('pkg_config_path')
  foreach name : hdf5_names
    if not hdf5_is_chosen and fs.is_file(folder / name + '.pc')
      hdf5_is_chosen = true
      hdf5_names = [name]
    endif
  endforeach
endforeach
hdf5 = dependency(hdf5_names, method: 'pkg-config', required: get_option('hdf5'))
# Meson 1.0 finds Open MPI by itself, but not MPICH.
mpi = dependency(
  'mpi',
  language: 'c',
  required: get_option('mpi').disabled() ? get_option('mpi') : false,
)
if not mpi.found()
  mpi = dependency('mpich', method: 'pkg-config', required: get_option('mpi'))
endif
public_include = include_directories('include')

subdir('lib')

examples = {}
wants_examples = get_option('examples').disable_auto_if(meson.is_subproject()).allowed()
if wants_examples
  subdir('examples')
endif
cmocka = dependency('cmocka', required: get_option('tests').disable_auto_if(meson.is_subproject()))
if cmocka.found()
  subdir('tests')
endif

summary(
  {
    'OpenMP': openmp.found(),
    'HDF5': hdf5.found(),
    'MPI': mpi.found(),
    'Examples': wants_examples,
    'Tests': cmocka.found(),
  },
  bool_yn: true,
)
