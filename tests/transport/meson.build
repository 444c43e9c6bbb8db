unit_tests += [
  'transport/boundary',
  'transport/guards',
  'transport/kernels',
  'transport/reference',
  'transport/smooth',
  'transport/variable',
]
