kernel_sources = files(
  'band.c',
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
