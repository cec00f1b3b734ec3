kernels += {
  'name': 'orders',
  'kind': 'modern',
  'sources': files('orders_1.f90', 'orders_3.f90', 'orders_3_wide.f90', 'orders_4.f90',
                   'orders_4_wide.f90', 'orders_kinds.f90', 'orders_sweeps.f90'),
  # Unrolling and inlining change no bit, and almost halve the time.
  'flags': fc.get_supported_arguments('-fpeel-loops', '-finline-limit=20000',
                                      '--param=max-completely-peeled-insns=3000',
                                      '--param=max-peel-branches=200'),
}
