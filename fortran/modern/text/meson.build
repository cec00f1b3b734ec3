kernels += {
  'name': 'text',
  'kind': 'modern',
  'sources': files('text_numbers.f90'),
}
