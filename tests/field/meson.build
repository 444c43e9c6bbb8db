unit_tests += [
  'field/basis',
  'field/distributed',
  'field/evaluate',
  'field/grid',
  'field/large_cells_slow',
  'field/limit',
  'field/norm',
  'field/project',
  'field/shape',
  'field/threads',
  'field/transfer',
]
