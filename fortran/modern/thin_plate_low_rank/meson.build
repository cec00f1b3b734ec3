kernels += {
  'name': 'low_rank',
  'kind': 'modern',
  'sources': files('../thin_plate/thin_plate_sums.f90', 'low_rank_boxes.f90', 'low_rank_sums.f90'),
  'avx2': true,
}
