unit_tests += [
  'transport/reference',
]
