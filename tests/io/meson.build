io_test_deps = [companion_deps['io'], test_support]
io_tests = {'export': [], 'replace': [], 'vtk': []}
if has_checkpoints
  io_tests += {'checkpoint': [], 'damage': [hdf5.as_system()], 'restart': []}
endif
foreach name, more : io_tests
  test(
    name,
    executable('io_' + name, name + '.c', dependencies: io_test_deps + more),
    suite: 'io',
    workdir: meson.current_build_dir(),
    timeout: 300,
  )
endforeach

test(
  'without_hdf5',
  executable(
    'io_without_hdf5',
    'without_hdf5.c',
    io_sources_without_hdf5,
    include_directories: core_include,
    dependencies: [dgobst_dep, test_support],
  ),
  suite: 'io',
  workdir: meson.current_build_dir(),
)

if has_checkpoints
  test(
    'allocation',
    executable(
      'io_allocation',
      'allocation.c',
      link_args: '-Wl,--wrap=calloc,--wrap=malloc,--wrap=realloc',
      dependencies: [library_deps['io']['static'], test_support],
    ),
    suite: 'io',
    workdir: meson.current_build_dir(),
  )
endif

io_tool = executable('io_tool', 'tool.c', dependencies: io_test_deps)
if python_with_readers.found()
  io_readers = {'read_exports': []}
  if has_checkpoints
    io_readers += {'read_checkpoints': files('../data/checkpoint_v1.h5')}
  endif
  foreach name, more : io_readers
    test(name, python_with_readers, args: [files(name + '.py'), io_tool, more], suite: 'io', timeout: 300)
  endforeach
  if has_checkpoints and find_program('h5repack', required: false).found()
    foreach name, group : {'changed_checkpoints': 'Quick', 'changed_checkpoints_slow': 'Slow'}
      arguments = [files('changed_checkpoints.py'), io_tool, files('../data/checkpoint_v1.h5'), group]
      test(name, python_with_readers, args: arguments, suite: 'io', timeout: 300)
    endforeach
  endif
endif

if wants_examples
  points_tool = executable('io_points_tool', 'points_tool.c', dependencies: example_support)
  if python_with_numpy.found()
    test('points', python_with_numpy, args: [files('points.py'), points_tool], suite: 'io')
  endif
  io_bench = executable('io_bench', 'bench.c', dependencies: [companion_deps['io'], example_support])
  benchmark('exports', io_bench, workdir: meson.current_build_dir(), timeout: 600, verbose: true)
endif

if has_checkpoints and 'restart' in examples
  test('restart_example', find_program('example.sh'), args: examples['restart'], suite: 'io')
endif
