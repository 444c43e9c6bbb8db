core_sources += files(
  'collective.c',
  'distribute.c',
  'mesh.c',
)
