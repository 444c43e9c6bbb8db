unit_tests += [
  'front/accuracy_slow',
  'front/fronts',
  'front/options',
  'front/rough',
  'front/sources',
  'front/wrap',
]

# It reaches into the context, so it links the static library.
test(
  'plain',
  executable(
    'plain',
    'plain.c',
    include_directories: core_include,
    dependencies: [library_deps['core']['static'], test_support],
  ),
  suite: 'front',
)
