unit_tests += [
  'hjb/accuracy_slow',
  'hjb/hazards',
  'hjb/levelset',
  'hjb/options',
  'hjb/properties',
  'hjb/solver',
  'hjb/splitting',
  'hjb/sweep',
  'hjb/thin',
]

python = find_program('python3', required: false)
if wants_examples and python.found() and not meson.is_cross_build()
  programs = []
  foreach name : [
    'air3d',
    'american_put',
    'detour',
    'double_integrator',
    'dubins',
    'gallery',
    'hovercraft',
    'quadrotor',
    'wildfire',
  ]
    programs += examples[name]
  endforeach
  foreach name, class : {'hjb_examples': 'Quick', 'hjb_examples_slow': 'Slow'}
    test(
      name,
      python,
      args: [files('command_lines.py'), meson.project_build_root() / 'examples', class],
      depends: programs,
      suite: 'hjb',
      timeout: 300,
    )
  endforeach
endif
