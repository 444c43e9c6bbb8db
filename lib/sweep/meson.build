core_sources += files(
  'halo.c',
  'pass.c',
  'pipeline.c',
  'tiling.c',
  'workspace.c',
)
