kernel_sources = files(
  'across.c',
  'band.c',
  'batches.c',
  'box.c',
  'edges.c',
  'lanes.c',
  'march.c',
  'project.c',
  'shear.c',
  'stencil.c',
  'table.c',
  'trace.c',
)
