if has_cpp
  foreach name : ['wrapper', 'callables']
    test(
      name,
      executable(
        name,
        name + '.cpp',
        cpp_args: ['-Wconversion', '-Wshadow', '-Wundef'],
        dependencies: [dgobst_dep, test_support],
        override_options: ['optimization=0', 'cpp_std=c++17'],
      ),
      suite: 'embed',
    )
  endforeach
endif

check_example = files('check_example.py')
foreach name : ['embed_loop', 'embed_arkode']
  if name in examples and not meson.is_cross_build()
    test(name, find_program('python3'), args: [check_example, name, examples[name]], suite: 'embed')
  endif
endforeach

# Python cannot load a library that needs a sanitizer's runtime.
if python_with_numpy.found() and get_option('b_sanitize') == 'none'
  test(
    'embed_python',
    python_with_numpy,
    args: ['-B', check_example, 'embed_python', libraries['core']['shared']],
    suite: 'embed',
  )
endif
