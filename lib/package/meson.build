# Installs the headers, and describes each library to pkg-config and CMake.
pkgconfig = import('pkgconfig')
cmake_dir = get_option('libdir') / 'cmake' / 'dgobst'
header_dir = meson.project_source_root() / 'include' / 'dgobst'

# The core's headers are those that the umbrella header includes.
headers = ['dgobst.h', 'dgobst.hpp']
foreach line : fs.read(header_dir / 'dgobst.h').split('\n')
  if line.startswith('#include <dgobst/')
    headers += line.split('/')[1].strip('>')
  endif
endforeach
foreach name : companions.keys()
  headers += name + '.h'
endforeach
foreach header : headers
  install_headers(header_dir / header, subdir: 'dgobst')
endforeach
install_subdir(header_dir / 'cpp', install_dir: get_option('includedir') / 'dgobst')

# Paths relative to the package's own folder let the installed tree move.
prefix = get_option('prefix')
to_prefix = []
foreach step : cmake_dir.split('/')
  to_prefix += '..'
endforeach
cmake_prefix = fs.is_absolute(cmake_dir) ? prefix : '${CMAKE_CURRENT_LIST_DIR}' / '/'.join(to_prefix)

# Meson writes a movable .pc file only below the prefix, so a libdir elsewhere is reached from there.
pkgconfig_dir = get_option('libdir') / 'pkgconfig'
if fs.is_absolute(pkgconfig_dir)
  pkgconfig_dir = pkgconfig_dir.substring(1)
  foreach step : prefix.split('/')
    pkgconfig_dir = step == '' ? pkgconfig_dir : '..' / pkgconfig_dir
  endforeach
endif

foreach name, part : {'core': core} + companions
  library = libraries[name]['shared']
  static_flags = part.get('static_flags', []) + ['-lm']
  pkgconfig.generate(
    library,
    name: library.name(),
    description: part['description'],
    libraries: part['public'] + (name == 'core' ? [] : [libraries['core']['shared']]),
    libraries_private: static_flags,
    install_dir: pkgconfig_dir,
  )
  configure_file(
    input: 'targets.cmake.in',
    output: library.name() + '-targets.cmake',
    format: 'cmake@',
    configuration: {
      'TARGET': name == 'core' ? 'dgobst' : name,
      'LIBRARY': library.name(),
      'VERSION': meson.project_version(),
      'SOVERSION': meson.project_version().split('.')[0],
      'LIBDIR': cmake_prefix / get_option('libdir'),
      'INCLUDEDIR': cmake_prefix / get_option('includedir'),
      'STATIC_FLAGS': ';'.join(static_flags),
    },
    install_dir: cmake_dir,
  )
endforeach

install_data('dgobst-config.cmake', install_dir: cmake_dir)
# Meson's own writer of this file needs CMake, which a plain build should not.
configure_file(
  input: 'dgobst-config-version.cmake.in',
  output: 'dgobst-config-version.cmake',
  format: 'cmake@',
  configuration: {
    'VERSION': meson.project_version(),
    'MAJOR': meson.project_version().split('.')[0],
    'POINTER_SIZE': cc.sizeof('void *'),
  },
  install_dir: cmake_dir,
)

# The examples are installed as sources, with their own build file behind a short preamble.
if not meson.is_subproject()
  example_source = meson.project_source_root() / 'examples'
  example_dir = get_option('datadir') / 'dgobst' / 'examples'
  install_subdir(
    example_source,
    install_dir: example_dir,
    strip_directory: true,
    exclude_files: ['meson.build', 'run', 'support/bootstrap.sh'],
  )
  install_data(
    configure_file(
      input: 'examples.meson.in',
      output: 'examples.meson',
      configuration: {'EXAMPLES': fs.read(example_source / 'meson.build')},
    ),
    install_dir: example_dir,
    rename: 'meson.build',
  )
endif
