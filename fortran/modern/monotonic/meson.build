kernels += {
  'name': 'monotonic',
  'kind': 'modern',
  'sources': files(
    'monotonic_layer.f90',
    'monotonic_search.f90',
    'monotonic_priced.f90',
    'monotonic_sections.f90',
  ),
}
