kernels += {
  'name': 'spline',
  'kind': 'modern',
  'sources': files('spline_sweeps.f90'),
}
