core_include = include_directories('.')
core_args = ['-D_DEFAULT_SOURCE']

# GCC's -O3 takes a fifth longer than -O2, and only these of its passes make the library faster.
core_options = []
passes_for = {}
if cc.get_id() == 'gcc' and get_option('optimization') == '3'
  core_options += 'optimization=2'
  core_args += [
    '-fpeel-loops',
    '-fpredictive-commoning',
    '-funswitch-loops',
    '-fvect-cost-model=dynamic',
  ]
  passes_for = {
    'libraries': ['-fno-gcse'], # it gains nothing outside the kernels
    'portable': ['-fno-code-hoisting', '-fno-tree-pre'], # they gain it nothing
    'avx512': [
      '-fsplit-loops', # or whole vectors run under masks, up to a quarter slower
      '-fno-code-hoisting', # or transposed tiles go through the stack
    ],
  }
  # These processors reorder instructions themselves.
  if host_machine.cpu_family() == 'x86_64'
    core_args += '-fno-schedule-insns2'
  endif
endif

precompiled = cc.get_id() == 'gcc' ? ['base/pch/system.h'] : []

# Each layer includes only those before it.
core_sources = []
subdir('base')
subdir('mesh')
subdir('space')
subdir('function')
subdir('field')
subdir('kernel')
subdir('sweep')
subdir('transport')
subdir('obstacle')
subdir('scheme')
subdir('front')
subdir('split')
subdir('hjb')

# Meson has no per-file flags, so each instruction set is a library of the same sources.
kernel_objects = []
foreach name, flags : instruction_sets
  kernel_objects += static_library(
    'kernel_' + name,
    kernel_sources,
    c_args: core_args + kernel_args + flags + passes_for.get(name, []) + ['-DDGI_ISA=' + name],
    include_directories: [public_include, core_include],
    c_pch: precompiled,
    override_options: core_options,
    gnu_symbol_visibility: 'hidden',
    pic: true,
  ).extract_all_objects(recursive: false)
endforeach

# Companion libraries. Each folder adds its entry if what it needs was found: 'sources',
# 'description', and 'private' and 'public' dependencies; perhaps also the 'static_flags' that link
# the private ones, and the folders of a 'run_path'. Its header is NAME.h.
companions = {}
subdir('io')
subdir('mpi')

core = {
  'sources': core_sources,
  'objects': kernel_objects,
  'description': 'Discontinuous Galerkin schemes for obstacle problems',
  'private': [openmp],
  'static_flags': openmp.found() ? ['-fopenmp'] : [],
  'public': [],
}

libraries = {}
library_deps = {}
library_targets = []
foreach name, part : {'core': core} + companions
  library_name = name == 'core' ? 'dgobst' : 'dgobst-' + name
  version_script = meson.current_source_dir() / library_name + '.map'
  needs = part['private'] + part['public'] + libm
  below = libraries.get('core', {'shared': [], 'static': []})
  # A program's own run path does not serve its libraries, so a companion looks beside itself.
  run_path = name == 'core' ? [] : ['$ORIGIN'] + part.get('run_path', [])
  shared = shared_library(
    library_name,
    part['sources'],
    objects: part.get('objects', []),
    c_args: core_args + passes_for.get('libraries', []),
    c_pch: precompiled,
    override_options: core_options,
    include_directories: [public_include, core_include],
    dependencies: needs,
    link_with: below['shared'],
    gnu_symbol_visibility: 'hidden',
    link_args: core_link_args + ['-Wl,--version-script=' + version_script],
    link_depends: version_script,
    version: meson.project_version(),
    install: true,
    install_rpath: ':'.join(run_path),
  )
  # both_libraries() would tie a static companion to the shared core.
  static = static_library(
    library_name,
    objects: shared.extract_all_objects(recursive: true),
    dependencies: needs,
    link_with: below['static'],
    pic: true,
    install: true,
  )
  libraries += {name: {'shared': shared, 'static': static}}
  library_targets += shared

  forms = {}
  foreach form, library : libraries[name]
    forms += {
      form: declare_dependency(
        link_with: library,
        include_directories: public_include,
        dependencies: part['public'] + (name == 'core' ? [] : [library_deps['core'][form]]),
      ),
    }
  endforeach
  library_deps += {name: forms}
endforeach

default_form = get_option('default_library') == 'static' ? 'static' : 'shared'
dgobst_dep = library_deps['core'][default_form]
companion_deps = {}
foreach name, forms : library_deps
  meson.override_dependency(libraries[name]['shared'].name(), forms[default_form])
  if name != 'core'
    companion_deps += {name: forms[default_form]}
  endif
endforeach

subdir('package')
if get_option('python')
  subdir('python')
endif
