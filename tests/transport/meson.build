unit_tests += [
  'transport/boundary',
  'transport/boundary_slow',
  'transport/fusion',
  'transport/guards',
  'transport/kernels',
  'transport/large_slow',
  'transport/lemmas',
  'transport/orders_slow',
  'transport/reference',
  'transport/variable',
]
