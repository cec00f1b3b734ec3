# Meson does not follow Fortran's include lines. Reading the file makes it configure again after an
# edit, and the changed flag makes it compile again.
fs = import('fs')
fs.read('orders_body.inc')
body = '-DBODY=' + fs.hash('orders_body.inc', 'sha1')

# Unrolling and inlining change no bit, and almost halve the time.
unrolled = fc.get_supported_arguments(
  '-fpeel-loops', '-finline-limit=20000', '--param=max-completely-peeled-insns=3000',
  '--param=max-peel-branches=200',
)

kernels += {
  'name': 'orders',
  'kind': 'modern',
  'sources': files('orders_1.f90', 'orders_3.f90', 'orders_3_wide.f90', 'orders_4.f90',
                   'orders_4_wide.f90', 'orders_kinds.f90', 'orders_sweeps.f90'),
  'flags': unrolled + [body],
}
