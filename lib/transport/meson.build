core_sources += files(
  'apply.c',
  'eddies.c',
  'inflow.c',
  'jumps.c',
  'march.c',
  'reaction.c',
  'rk3.c',
  'sl.c',
  'stepped_flow.c',
  'transport.c',
  'velocity.c',
)
