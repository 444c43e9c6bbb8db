io_test_deps = [companion_deps['io'], test_support]
io_tests = {'export': []}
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
      link_args: '-Wl,--wrap=calloc,--wrap=malloc',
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
endif

if has_checkpoints and 'restart' in examples
  test('restart_example', find_program('example.sh'), args: examples['restart'], suite: 'io')
endif
