core_sources += files(
  'planning.c',
)
