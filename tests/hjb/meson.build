unit_tests += [
  'hjb/controls',
  'hjb/fronts',
  'hjb/levelset',
  'hjb/options',
  'hjb/paths',
  'hjb/solver',
]
