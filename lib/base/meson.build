core_sources += files(
  'context.c',
  'error.c',
  'memory.c',
  'parallel.c',
  'version.c',
)
