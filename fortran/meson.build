# Each folder adds to `kernels` one entry for each extension module that wrappers/ should build:
#   name           the module is _<name>, from <name>.pyf in wrappers/<kind>/signatures/
#   kind           published or modern
#   sources        Fortran files
#   two_precisions optional: sources declare REAL and give _<name>_single and _<name>_double
#   avx2           optional: on x86-64 also build _<name>_avx2, for processors that have AVX2
#   lapack         optional: link the shim that forwards to SciPy's BLAS and LAPACK
#   flags          optional: more arguments for the Fortran compiler
kernels = []

foreach folder : ['l2wpma', 'smooth', 'dscomp', 'modern/common',
                  'modern/monotonic', 'modern/series', 'modern/spline', 'modern/orders',
                  'modern/thin_plate', 'modern/thin_plate_low_rank', 'modern/wp',
                  'modern/text', 'modern/shaped']
  subdir(folder)
endforeach
