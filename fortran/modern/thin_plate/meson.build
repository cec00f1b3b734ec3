kernels += {
  'name': 'thin_plate',
  'sources': files('thin_plate_dual.f90', 'thin_plate_tridiagonal.f90'),
}
