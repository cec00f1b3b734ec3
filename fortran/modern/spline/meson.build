kernels += {
  'name': 'spline',
  'kind': 'modern',
  'sources': files('spline_sides.f90', 'spline_sweeps.f90', 'spline_lanes.f90',
                   'spline_panels.f90', 'spline_bins.f90', 'spline_direct.f90'),
  # Unrolling and wider lanes change no bit, and save a third of the time.
  'flags': get_option('optimization') == '2' ? fc.get_supported_arguments('-funroll-loops') : [],
  'avx2': true,
}
