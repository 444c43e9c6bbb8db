core_sources += files(
  'basis.c',
  'bernstein.c',
  'evaluate.c',
  'field.c',
  'limit.c',
  'norm.c',
  'project.c',
  'tile.c',
  'view.c',
)
