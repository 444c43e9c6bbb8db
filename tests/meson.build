test_args = ['-D_DEFAULT_SOURCE', '-DTEST_DATA="@0@"'.format(meson.current_source_dir() / 'data')]
test_support = declare_dependency(
  compile_args: test_args,
  include_directories: include_directories('.'),
  dependencies: [cmocka, libm],
)

# Each folder adds the programs of one suite, as 'suite/name' for suite/name.c.
unit_tests = []
subdir('core')
subdir('field')
subdir('transport')
subdir('obstacle')
subdir('scheme')
subdir('paper')
subdir('hjb')

foreach path : unit_tests
  test(
    path.split('/')[1],
    executable(path.underscorify(), path + '.c', dependencies: [dgobst_dep, test_support]),
    suite: path.split('/')[0],
    timeout: 300,
  )
endforeach
