mpi_sources = files('mpi.c')
if mpi.found()
  companions += {
    'mpi': {
      'sources': mpi_sources,
      'description': 'Meshes of libdgobst split over MPI ranks',
      'private': [],
      'public': [mpi],
    },
  }
endif
