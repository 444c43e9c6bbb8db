core_sources += files(
  'arrival.c',
  'compose.c',
  'contour.c',
  'controls.c',
  'policy.c',
  'probe.c',
  'problem.c',
  'solution.c',
  'solve.c',
  'terms.c',
  'trajectory.c',
  'volume.c',
)
