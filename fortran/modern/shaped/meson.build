kernels += {
  'name': 'shaped',
  'kind': 'modern',
  'sources': files('shaped_cones.f90', 'shaped_sweeps.f90'),
}
