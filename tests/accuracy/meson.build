unit_tests += ['accuracy/refinement']

# The problems are those of the gallery, and their references those of its benchmark.
if wants_examples
  test(
    'estimates_slow',
    executable(
      'estimates',
      'estimates.c',
      '../bench/control/reference.c',
      c_args: '-DCONTROL_DATA="@0@"'.format(meson.project_source_root() / 'tests/bench/control'),
      dependencies: [example_support, test_support],
    ),
    suite: 'accuracy',
    timeout: 300,
  )
endif
