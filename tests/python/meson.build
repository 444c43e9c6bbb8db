# The package in lib/python, on the library of this build. Python cannot load one that needs a
# sanitizer's runtime.
python_with_pytest = find_program('', required: false)
foreach name : ['python3', '/usr/bin/python3']
  candidate = find_program(name, required: false)
  if not candidate.found() or meson.is_cross_build() or get_option('b_sanitize') != 'none'
    continue
  endif
  usable = 'import sys, numpy, pytest, matplotlib; sys.exit(sys.version_info < (3, 10))'
  if run_command(candidate, '-c', usable, check: false).returncode() == 0
    python_with_pytest = candidate
  endif
endforeach

if python_with_pytest.found()
  foreach name : [
    'arguments',
    'behaviour',
    'manual',
    'marching',
    'paper',
    'prototypes',
    'reach',
    'shapes',
    'storage',
  ]
    test(
      'python_' + name,
      python_with_pytest,
      args: ['-m', 'pytest', '-q', '-p', 'no:cacheprovider', files('test_' + name + '.py')],
      env: {
        'DGOBST_LIBRARY': libraries['core']['shared'].full_path(),
        'PYTHONDONTWRITEBYTECODE': '1',
        'PYTHONPATH': meson.project_source_root() / 'lib' / 'python',
      },
      depends: libraries['core']['shared'],
      suite: 'python',
      timeout: 300,
    )
  endforeach
endif
