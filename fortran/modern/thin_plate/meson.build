kernels += {
  'name': 'thin_plate',
  'kind': 'modern',
  'sources': files(
    'thin_plate_vectors.f90',
    'thin_plate_points.f90',
    'thin_plate_band.f90',
    'thin_plate_tridiagonal.f90',
    'thin_plate_dual.f90',
    'thin_plate_scan.f90',
    'thin_plate_sums.f90',
  ),
  'lapack': true,
  'avx2': true,
}
