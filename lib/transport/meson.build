core_sources += files(
  'apply.c',
  'inflow.c',
  'march.c',
  'reaction.c',
  'rk3.c',
  'sl.c',
  'transport.c',
  'velocity.c',
)
