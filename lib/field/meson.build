core_sources += files(
  'field.c',
)
