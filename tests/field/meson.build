unit_tests += [
  'field/basis',
  'field/evaluate',
  'field/limit',
  'field/norm',
  'field/project',
]
