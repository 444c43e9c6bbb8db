core_sources += files(
  'basis.c',
  'bernstein.c',
  'evaluate.c',
  'field.c',
  'limit.c',
  'norm.c',
  'project.c',
  'resample.c',
  'sample_grid.c',
  'tile.c',
  'transfer.c',
  'view.c',
)
