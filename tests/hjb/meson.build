unit_tests += [
  'hjb/accuracy_slow',
  'hjb/controls',
  'hjb/fronts',
  'hjb/levelset',
  'hjb/options',
  'hjb/paths',
  'hjb/solver',
]
