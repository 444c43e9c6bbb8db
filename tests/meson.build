test_args = ['-D_DEFAULT_SOURCE', '-DTEST_DATA="@0@"'.format(meson.current_source_dir() / 'data')]
test_support = declare_dependency(
  compile_args: test_args,
  include_directories: include_directories('.'),
  dependencies: [cmocka, libm],
)

has_cpp = add_languages('cpp', required: false, native: false)

# A python3 earlier on the PATH often lacks the distribution's modules.
python_with_numpy = find_program('', required: false)
python_with_readers = python_with_numpy
foreach name : ['python3', '/usr/bin/python3']
  python = find_program(name, required: false)
  if not python.found() or meson.is_cross_build()
    continue
  endif
  probe = 'import importlib.util as u, sys; sys.exit(not all(map(u.find_spec, sys.argv[1:])))'
  if run_command(python, '-c', probe, 'numpy', check: false).returncode() == 0
    python_with_numpy = python
  endif
  if run_command(python, '-c', probe, 'numpy', 'h5py', 'vtk', check: false).returncode() == 0
    python_with_readers = python
  endif
endforeach

# Each folder adds the programs of one suite, as 'suite/name' for suite/name.c.
unit_tests = []
subdir('core')
subdir('field')
subdir('transport')
subdir('obstacle')
subdir('scheme')
subdir('paper')
subdir('hjb')
subdir('front')
subdir('paths')
subdir('accuracy')
subdir('io')
subdir('mpi')
subdir('robustness')
subdir('embed')
subdir('python')
subdir('docs')
if wants_examples
  subdir('bench')
endif

foreach path : unit_tests
  test(
    path.split('/')[1],
    executable(path.underscorify(), path + '.c', dependencies: [dgobst_dep, test_support]),
    suite: path.split('/')[0],
    timeout: 300,
  )
endforeach
