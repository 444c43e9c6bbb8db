if is_test_build
  core_args += '-DDGI_COMPACT_KERNELS'
endif

instruction_sets = {'portable': []}
if host_machine.cpu_family() == 'x86_64'
  core_args += '-DDGI_X86_KERNELS'
  instruction_sets += {
    'avx2': ['-mavx2', '-mfma'],
    'avx512': ['-mavx512f', '-mavx512dq', '-mfma'],
  }
endif

kernel_args = ['-ffp-contract=off']

# Later layers may add to these.
kernel_sources = files(
  'across.c',
  'band.c',
  'batches.c',
  'box.c',
  'edges.c',
  'lanes.c',
  'march.c',
  'project.c',
  'shear.c',
  'stencil.c',
  'table.c',
  'trace.c',
)
