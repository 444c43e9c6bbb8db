core_sources += files(
  'chain.c',
  'halo.c',
  'pass.c',
  'pipeline.c',
  'tiling.c',
  'workspace.c',
)
