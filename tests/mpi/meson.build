unit_tests += 'mpi/traffic'

mpiexec = find_program('mpiexec', required: false)
if 'mpi' not in companion_deps or not mpiexec.found() or meson.is_cross_build()
  subdir_done()
endif
mpi_launch = find_program('launch')

short_pieces = static_library(
  'short_pieces',
  mpi_sources,
  c_args: ['-DDGI_MPI_PIECE=5', '-Ddgobst_mpi_mesh_create=short_pieces_mesh_create'],
  dependencies: [dgobst_dep, mpi],
)
mpi_tests = executable(
  'mpi_tests',
  'control.c',
  'errors.c',
  'fields.c',
  'files.c',
  'main.c',
  'meshes.c',
  'problem.c',
  'steps.c',
  c_args: has_checkpoints ? ['-DHAS_CHECKPOINTS'] : [],
  link_with: short_pieces,
  dependencies: [companion_deps['mpi'], companion_deps['io'], test_support],
)
foreach ranks : ['1', '2', '3', '4']
  test(
    'ranks_' + ranks,
    mpi_launch,
    args: [mpiexec.full_path(), ranks, mpi_tests],
    suite: 'mpi',
    workdir: meson.current_build_dir(),
    timeout: 300,
  )
endforeach

if 'distributed' in examples
  test(
    'distributed_example',
    find_program('example.sh'),
    args: [mpiexec.full_path(), examples['distributed']],
    suite: 'mpi',
    timeout: 300,
  )
endif

mpi_bench = executable(
  'mpi_bench',
  'bench/bench.c',
  c_args: test_args,
  dependencies: [companion_deps['mpi'], libm],
)
benchmark(
  'two_ranks',
  mpi_launch,
  args: [mpiexec.full_path(), '2', mpi_bench],
  suite: 'mpi',
  verbose: true,
  timeout: 300,
)
