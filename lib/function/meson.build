core_sources += files(
  'callback.c',
  'constant.c',
  'function.c',
  'sample.c',
  'vector.c',
)
