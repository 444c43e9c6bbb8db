core_sources += files(
  'chain.c',
  'forecast.c',
  'fusion.c',
  'halo.c',
  'pass.c',
  'pipeline.c',
  'rolling.c',
  'slabs.c',
  'tiling.c',
  'workspace.c',
)
