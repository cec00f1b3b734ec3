modern_common_sources = files('common_kinds.f90', 'common_status.f90', 'common_elementary.f90')
modern_common = static_library('modern_common', modern_common_sources)
