# The Python package, which pip builds through pyproject.toml. It calls a private copy of the core
# through ctypes, so it needs no Python headers.
interpreter = import('python').find_installation(pure: false)
package_dir = interpreter.get_install_dir() / 'dgobst'

shared_module(
  'libdgobst',
  name_prefix: '',
  objects: libraries['core']['shared'].extract_all_objects(recursive: true),
  dependencies: [openmp, libm],
  link_args: '-Wl,-Bsymbolic',
  override_options: ['b_lundef=true'],
  install: true,
  install_dir: package_dir,
  install_tag: 'python-runtime',
)
install_subdir(
  'dgobst',
  install_dir: package_dir,
  strip_directory: true,
  exclude_directories: '__pycache__',
  install_tag: 'python-runtime',
)
