core_sources += files(
  'contact.c',
  'crossing.c',
  'effective.c',
  'exact.c',
  'l2.c',
  'obstacle.c',
  'path.c',
  'sample.c',
  'scan.c',
  'segment.c',
  'step.c',
  'trace.c',
)
