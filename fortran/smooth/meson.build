kernels += {
  'name': 'smooth',
  'kind': 'published',
  'sources': files('smooth.f', 'smootx.f', 'setupq.f', 'chol1d.f', 'smocub.f'),
  'two_precisions': true,
}
