kernels += {
  'name': 'wp',
  'kind': 'modern',
  'sources': files('wp_model.f90', 'wp_paths.f90', 'wp_riccati.f90', 'wp_origin.f90',
                   'wp_newton.f90', 'wp_starts.f90', 'wp_values.f90'),
  # These unroll and inline the short loops within a cell, and keep their numbers in registers,
  # which reorders nothing.
  'flags': fc.get_supported_arguments(
    '-fpeel-loops', '-fno-tree-loop-distribute-patterns', '-finline-limit=400',
    '--param=large-stack-frame=100000', '--param=large-function-growth=1000',
  ),
  'avx2': true,
}
