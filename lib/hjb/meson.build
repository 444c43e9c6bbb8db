core_sources += files(
  'arrival.c',
  'compose.c',
  'controls.c',
  'initial.c',
  'policy.c',
  'probe.c',
  'problem.c',
  'solution.c',
  'solve.c',
  'terms.c',
  'trajectory.c',
)
