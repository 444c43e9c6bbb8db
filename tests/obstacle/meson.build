unit_tests += [
  'obstacle/convergence_slow',
  'obstacle/exact',
  'obstacle/l2',
  'obstacle/live',
  'obstacle/nodal',
  'obstacle/refusals',
  'obstacle/swept',
]
