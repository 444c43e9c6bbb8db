core_sources += files(
  'advance.c',
  'execute.c',
  'planning.c',
  'scheme.c',
)
