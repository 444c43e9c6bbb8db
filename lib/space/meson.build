core_sources += files(
  'polynomial.c',
  'rule.c',
  'space.c',
  'tensor.c',
)
