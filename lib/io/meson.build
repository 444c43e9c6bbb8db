io_sources = files(
  'csv.c',
  'draft.c',
  'export.c',
  'grid.c',
  'layout.c',
  'npy.c',
  'piece.c',
  'report.c',
  'series.c',
  'stream.c',
  'target.c',
  'vtk.c',
  'vtk_nodes.c',
)
io_sources_without_hdf5 = io_sources + files('no_checkpoints.c')
io_dependencies = []
io_static_flags = []
io_run_path = []

# The exports need nothing, so the library is always built, and always has the same symbols.
zlib = dependency('zlib', required: get_option('hdf5').disable_auto_if(not hdf5.found()))
has_checkpoints = hdf5.found() and zlib.found()
if has_checkpoints
  io_sources += files(
    'checkpoint.c',
    'checksum.c',
    'driver.c',
    'header.c',
    'message.c',
    'raw.c',
    'store.c',
    'store_array.c',
    'store_attribute.c',
    'store_chunks.c',
    'store_read.c',
    'store_write.c',
    'variable_text.c',
    'writer.c',
  )
  io_dependencies += [hdf5, zlib]

  # The packages spell out the flags for a static link. A module's name could mean another HDF5 to
  # the user, and Debian's hdf5.pc leaves out the libraries that have to follow HDF5.
  io_static_flags = run_command(
    find_program('pkgconfig', 'pkg-config', 'pkgconf'),
    ['--static', '--libs', hdf5.name(), 'zlib'],
    env: {'PKG_CONFIG_PATH': ':'.join(get_option('pkg_config_path'))},
    check: true,
  ).stdout().split()
  after_hdf5 = ['dl', 'pthread']
  if cc.has_header_symbol('H5pubconf.h', 'H5_HAVE_FILTER_SZIP', dependencies: hdf5)
    after_hdf5 = ['sz', 'aec'] + after_hdf5
  endif
  foreach name : after_hdf5
    if '-l' + name not in io_static_flags and cc.find_library(name, required: false).found()
      io_static_flags += '-l' + name
    endif
  endforeach

  # The loader would not find an HDF5 of the user's own, or would take the system's.
  foreach flag : hdf5_is_chosen ? io_static_flags : []
    if flag.startswith('-L')
      io_run_path += flag.substring(2)
    endif
  endforeach
else
  io_sources = io_sources_without_hdf5
endif

companions += {
  'io': {
    'sources': io_sources,
    'description': 'Checkpoints and exports for libdgobst',
    'private': io_dependencies,
    'public': [],
    'static_flags': io_static_flags,
    'run_path': io_run_path,
  },
}
