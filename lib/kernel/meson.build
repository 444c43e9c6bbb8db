kernel_sources = files(
  'box.c',
  'edges.c',
  'march.c',
  'project.c',
  'shift.c',
  'table.c',
  'trace.c',
)
