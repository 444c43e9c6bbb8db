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
