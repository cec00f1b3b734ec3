kernels += {
  'name': 'shaped',
  'kind': 'modern',
  'sources': files('shaped_cones.f90', 'shaped_sweeps.f90'),
  # Inlining and vector instructions save a third of the time, and change no bit.
  'flags': get_option('optimization') == '2' ? fc.get_supported_arguments(
    '-O3', '-fno-semantic-interposition') : [],
  'avx2': true,
}
