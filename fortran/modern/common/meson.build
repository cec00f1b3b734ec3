modern_common = static_library(
  'modern_common', 'common_kinds.f90', 'common_status.f90', 'common_elementary.f90',
)
