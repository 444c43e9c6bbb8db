unit_tests += [
  'front/accuracy_slow',
  'front/fronts',
  'front/options',
  'front/rough',
  'front/sources',
  'front/wrap',
]
