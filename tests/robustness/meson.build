# These link the static library, so that the linker can reroute its allocations.
foreach name, more : {'faults': ['inject.c', 'world.c'], 'sequences': ['world.c'], 'sizes': []}
  test(
    name,
    executable(
      name,
      [name + '.c', 'heap.c', more],
      dependencies: [library_deps['core']['static'], test_support],
      link_args: '-Wl,--wrap=posix_memalign,--wrap=free',
    ),
    suite: 'robustness',
    timeout: 300,
  )
endforeach

test(
  'caller_threads',
  executable(
    'caller_threads',
    'caller_threads.c',
    dependencies: [dgobst_dep, test_support, dependency('threads')],
  ),
  suite: 'robustness',
  timeout: 300,
)
