unit_tests += [
  'scheme/advance',
  'scheme/compose',
]
