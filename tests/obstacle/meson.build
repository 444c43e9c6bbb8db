unit_tests += [
  'obstacle/convergence_slow',
  'obstacle/exact',
  'obstacle/l2',
  'obstacle/nodal',
  'obstacle/refusals',
  'obstacle/swept',
]
