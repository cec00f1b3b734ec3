kernels += {
  'name': 'spline',
  'kind': 'modern',
  'sources': files('spline_sides.f90', 'spline_sweeps.f90', 'spline_lanes.f90',
                   'spline_panels.f90', 'spline_bins.f90'),
}
