kernels += {
  'name': 'wp',
  'kind': 'modern',
  'sources': files('wp_model.f90', 'wp_paths.f90', 'wp_riccati.f90', 'wp_origin.f90',
                   'wp_newton.f90', 'wp_values.f90'),
}
