kernels += {
  'name': 'wp',
  'kind': 'modern',
  'sources': files('wp_model.f90', 'wp_paths.f90', 'wp_riccati.f90', 'wp_origin.f90',
                   'wp_newton.f90', 'wp_starts.f90', 'wp_values.f90'),
  # These unroll the short loops within a cell and keep their copies in vector registers, which
  # reorders nothing.
  'flags': fc.get_supported_arguments('-fpeel-loops', '-fno-tree-loop-distribute-patterns'),
  'avx2': true,
}
