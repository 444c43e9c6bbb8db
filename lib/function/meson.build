core_sources += files(
  'callback.c',
  'combination.c',
  'constant.c',
  'extent.c',
  'features.c',
  'function.c',
  'grid.c',
  'repetition.c',
  'sample.c',
  'shape.c',
  'vector.c',
  'wrap.c',
)
