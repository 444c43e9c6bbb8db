core_sources += files(
  'collective.c',
  'mesh.c',
)
