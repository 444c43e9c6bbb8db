core_sources += files(
  '../hjb/front.c',
  '../hjb/front_ray.c',
  'eikonal.c',
  'front.c',
  'lattice.c',
  'march.c',
  'ray.c',
  'seeds.c',
  'sources.c',
  'terrain.c',
  'times.c',
  'value.c',
)
