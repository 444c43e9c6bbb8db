stack_meter = declare_dependency(
  sources: 'stack.c',
  compile_args: '-DSANITIZED=@0@'.format((get_option('b_sanitize') != 'none').to_int()),
  dependencies: dependency('threads'),
)

# These link the static library, so that the linker can reroute its allocations.
foreach name, more : {'faults': ['inject.c', 'world.c'], 'sequences': ['world.c'], 'sizes': []}
  test(
    name,
    executable(
      name,
      [name + '.c', 'heap.c', more],
      dependencies: [library_deps['core']['static'], test_support, stack_meter],
      link_args: '-Wl,--wrap=posix_memalign,--wrap=free',
    ),
    suite: 'robustness',
    timeout: 300,
  )
endforeach

foreach name : ['caller_threads', 'hosts']
  test(
    name,
    executable(name, name + '.c', dependencies: [dgobst_dep, test_support, stack_meter]),
    suite: 'robustness',
    timeout: 300,
  )
endforeach
