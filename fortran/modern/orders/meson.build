kernels += {
  'name': 'orders',
  'kind': 'modern',
  'sources': files('orders_1.f90', 'orders_3.f90', 'orders_3_wide.f90', 'orders_4.f90',
                   'orders_4_wide.f90', 'orders_kinds.f90', 'orders_sweeps.f90'),
  # Unrolling and inlining change no bit.
  'flags': fc.get_supported_arguments('-fpeel-loops', '-finline-limit=2000'),
}
