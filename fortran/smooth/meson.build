kernels += {
  'name': 'smooth',
  'sources': files('smooth.f', 'smootx.f', 'setupq.f', 'chol1d.f', 'smocub.f'),
  'two_precisions': true,
}
