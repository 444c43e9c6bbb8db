unit_tests += [
  'core/context',
  'core/function',
  'core/mesh',
]

test(
  'pacing',
  executable(
    'pacing',
    'pacing.c',
    include_directories: core_include,
    dependencies: [dgobst_dep, test_support],
  ),
  suite: 'core',
)
