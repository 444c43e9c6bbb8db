core_sources += files(
  'context.c',
  'error.c',
  'fork.c',
  'memory.c',
  'parallel.c',
  'scratch.c',
  'version.c',
)

is_test_build = get_option('b_sanitize') != 'none' or get_option('b_coverage')
if is_test_build or get_option('buildtype') == 'debug'
  core_args += '-DDGI_ASSERTIONS'
endif

# A parent project or CFLAGS may ask for fast math, which would remove the guards against NaN. These
# flags come after theirs. When linking, they keep out the start-up code that would make the whole
# process flush subnormal numbers; only a later -O takes back -Ofast.
core_args += '-fno-fast-math'
core_link_args = ['-fno-fast-math', '-fno-unsafe-math-optimizations', '-O3']
