core_sources += files(
  '../hjb/front.c',
  '../hjb/front_ray.c',
  'eikonal.c',
  'front.c',
  'lattice.c',
  'march.c',
  'ray.c',
  'search.c',
  'seeds.c',
  'shallow.c',
  'sources.c',
  'step.c',
  'terrain.c',
  'times.c',
  'value.c',
)
kernel_sources += files('feet.c')
