kernels += {
  'name': 'spline',
  'sources': files('spline_sweeps.f90'),
}
