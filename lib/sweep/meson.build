core_sources += files(
  'chain.c',
  'fusion.c',
  'halo.c',
  'pass.c',
  'pipeline.c',
  'prefetch_list.c',
  'rolling.c',
  'slabs.c',
  'tiling.c',
  'workspace.c',
)
