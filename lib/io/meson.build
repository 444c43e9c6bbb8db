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
  'vtk.c',
)
io_sources_without_hdf5 = io_sources + files('no_checkpoints.c')
io_dependencies = []

# The exports need nothing, so the library is always built, and always has the same symbols.
zlib = dependency('zlib', required: get_option('hdf5').disable_auto_if(not hdf5.found()))
has_checkpoints = hdf5.found() and zlib.found()
if has_checkpoints
  io_sources += files(
    'checkpoint.c',
    'checksum.c',
    'driver.c',
    'store.c',
    'store_read.c',
    'store_write.c',
    'writer.c',
  )
  io_dependencies += [hdf5, zlib]
else
  io_sources = io_sources_without_hdf5
endif

companions += {
  'io': {
    'sources': io_sources,
    'description': 'Checkpoints and exports for libdgobst',
    'private': io_dependencies,
    'public': [],
  },
}
