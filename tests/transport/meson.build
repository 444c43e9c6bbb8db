unit_tests += [
  'transport/boundary',
  'transport/boundary_slow',
  'transport/eddies',
  'transport/fusion',
  'transport/guards',
  'transport/jumps',
  'transport/kernels',
  'transport/large_slow',
  'transport/lemmas',
  'transport/orders_slow',
  'transport/reference',
  'transport/variable',
]

# It sets a context's private tuning, so it needs the static library and its headers.
plain_path = executable(
  'plain_path',
  'plain_path.c',
  include_directories: core_include,
  dependencies: [library_deps['core']['static'], test_support],
)
foreach name, trials : {'plain_path': [], 'plain_path_slow': ['3000', '1000']}
  test(
    name,
    plain_path,
    args: trials,
    suite: 'transport',
    # Three spinning threads on fewer cores would wait for each other's time slices.
    env: ['OMP_WAIT_POLICY=passive'],
    timeout: 300,
  )
endforeach
