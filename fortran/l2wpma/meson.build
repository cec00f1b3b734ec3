kernels += {
  'name': 'l2wpma',
  'sources': files('xtrema.f'),
  'two_precisions': true,
}
