kernels += {
  'name': 'monotonic',
  'kind': 'modern',
  'sources': files(
    'monotonic_layer.f90',
    'monotonic_rivals.f90',
    'monotonic_search.f90',
    'monotonic_windows.f90',
    'monotonic_table.f90',
    'monotonic_priced.f90',
    'monotonic_unweighted.f90',
    'monotonic_sections.f90',
    'monotonic_series.f90',
  ),
}
