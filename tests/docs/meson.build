# The blocks are compiled as a user would, which an instrumented library does not allow.
if not meson.is_cross_build() and get_option('b_sanitize') == 'none' and has_cpp and not get_option('b_coverage')
  test(
    'manual',
    find_program('python3'),
    args: [files('check_docs.py'), meson.project_build_root()],
    depends: library_targets,
    suite: 'docs',
    timeout: 300,
  )
endif
