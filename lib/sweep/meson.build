core_sources += files(
  'halo.c',
  'pass.c',
  'tiling.c',
  'workspace.c',
)
