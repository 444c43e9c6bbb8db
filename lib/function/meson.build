core_sources += files(
  'callback.c',
  'combination.c',
  'constant.c',
  'function.c',
  'grid.c',
  'sample.c',
  'shape.c',
  'vector.c',
)
