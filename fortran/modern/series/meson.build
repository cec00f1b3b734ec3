kernels += {'name': 'series', 'kind': 'modern', 'sources': files('series_ranges.f90')}
