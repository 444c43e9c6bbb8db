unit_tests += [
  'core/context',
  'core/function',
  'core/mesh',
]
