example_args = ['-D_DEFAULT_SOURCE']
example_support_sources = files(
  'support/control_problems.c',
  'support/flags.c',
  'support/paper.c',
  'support/paper_data.c',
  'support/paper_plot.c',
  'support/plot.c',
  'support/points.c',
  'support/reach.c',
  'support/run.c',
)
example_support = declare_dependency(
  compile_args: example_args,
  include_directories: include_directories('.'),
  link_with: static_library(
    'example_support',
    example_support_sources,
    c_args: example_args,
    dependencies: [dgobst_dep, libm],
  ),
  dependencies: [dgobst_dep, libm],
)

# Each NAME.c becomes build/examples/NAME, which tests find as examples['NAME'].
example_names = [
  'air3d',
  'american_put',
  'detour',
  'double_integrator',
  'dubins',
  'gallery',
  'hovercraft',
  'obstacle',
  'paper_figures',
  'paper_tables',
  'quadrotor',
  'rotating_front',
  'tutorial',
  'wildfire',
  'embed_loop',
]

examples = {}
foreach name : example_names
  examples += {name: executable(name, name + '.c', dependencies: example_support)}
endforeach

# SUNDIALS has no pkg-config file, and its version 7 changed the calls that this example makes.
arkode = cc.find_library('sundials_arkode', has_headers: 'arkode/arkode_erkstep.h', required: false)
if arkode.found() and cc.get_define(
  'SUNDIALS_VERSION_MAJOR',
  prefix: '#include <sundials/sundials_config.h>',
) == '6'
  examples += {
    'embed_arkode': executable(
      'embed_arkode',
      'embed_arkode.c',
      dependencies: [example_support, arkode, cc.find_library('sundials_nvecserial')],
    ),
  }
endif

foreach name, companion : {'restart': 'io', 'distributed': 'mpi'}
  if companion in companion_deps
    examples += {
      name: executable(name, name + '.c', dependencies: [example_support, companion_deps[companion]]),
    }
  endif
endforeach
