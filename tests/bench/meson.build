# Only the machine's limits are compiled for this processor; the library is the portable build.
machine_limits = static_library(
  'machine_limits',
  'machine.c',
  c_args: cc.get_supported_arguments('-march=native', '-ffp-contract=fast'),
  dependencies: example_support,
)
bench = executable(
  'bench',
  'bench.c',
  'race.c',
  'workload.c',
  link_with: machine_limits,
  dependencies: example_support,
)
foreach part : ['headline', 'cache', 'memory', 'large', 'cliffs', 'threads']
  benchmark(part, bench, args: ['--part', part], timeout: 3600, verbose: true)
endforeach

# The yardstick gets every advantage that the compiler can give it.
weno = static_library(
  'weno',
  'control/weno.c',
  c_args: cc.get_supported_arguments('-march=native', '-ffast-math'),
  dependencies: example_support,
)
control_reference = declare_dependency(
  sources: 'control/reference.c',
  compile_args: '-DCONTROL_DATA="@0@"'.format(meson.current_source_dir() / 'control'),
  dependencies: example_support,
)
control_bench = executable(
  'control_bench',
  'control/bench.c',
  link_with: weno,
  dependencies: control_reference,
)
benchmark('control', control_bench, timeout: 3600, verbose: true)
test(
  'control_refinement_slow',
  executable('control_refinement', 'control/refinement.c', dependencies: [control_reference, test_support]),
  suite: 'hjb',
  timeout: 300,
)
