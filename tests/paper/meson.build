# These test the examples' code, so that what users run is what is checked.
if wants_examples
  foreach name : ['solution', 'tables_slow']
    test(
      name,
      executable(name, name + '.c', dependencies: [example_support, test_support]),
      suite: 'paper',
      timeout: 300,
    )
  endforeach
  python = find_program('python3', required: false)
  if python.found() and not meson.is_cross_build()
    test(
      'command_lines',
      python,
      args: [files('command_lines.py'), meson.project_build_root() / 'examples'],
      depends: [
        examples['obstacle'],
        examples['paper_figures'],
        examples['paper_tables'],
        examples['rotating_front'],
        examples['tutorial'],
      ],
      suite: 'paper',
      timeout: 300,
    )
  endif
endif
