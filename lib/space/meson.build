core_sources += files(
  'polynomial.c',
  'space.c',
)
