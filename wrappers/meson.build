includes = run_command(py, '-c', '''
import numpy, numpy.f2py
print(numpy.get_include())
print(numpy.f2py.get_include())
''', check: true).stdout().splitlines()
# Passed as flags, because Meson refuses absolute include paths inside the source tree (.venv).
c_flags = ['-I' + includes[0], '-I' + includes[1], '-DNPY_NO_DEPRECATED_API=NPY_1_7_API_VERSION']

fortranobject = static_library(
  'fortranobject',
  configure_file(output: 'fortranobject.c', capture: true,
                 command: [py, '-c', 'import sys; print(open(sys.argv[1]).read())',
                           includes[1] / 'fortranobject.c']),
  c_args: c_flags,
  dependencies: py.dependency(),
)

# Both precisions export the published names; each module must call its own.
link_flags = cc.get_supported_link_arguments('-Wl,-Bsymbolic')

modern_libraries = {'': modern_common}
has_avx2 = host_machine.cpu_family() == 'x86_64' and fc.has_argument('-mavx2')
if has_avx2
  modern_libraries += {
    '_avx2': static_library('modern_common_avx2', modern_common_sources, fortran_args: '-mavx2'),
  }
endif

foreach kernel : kernels
  variants = {'': ['', []]}
  if kernel.get('two_precisions', false)
    variants = {'_single': ['real', []], '_double': ['double precision', ['-fdefault-real-8']]}
  elif kernel.get('avx2', false) and has_avx2
    # A second build with wider vectors and the same bits, used only where the processor has them.
    variants += {'_avx2': ['', ['-mavx2']]}
  endif
  foreach suffix, precision : variants
    module = '_' + kernel['name'] + suffix
    signature = configure_file(
      input: kernel['kind'] / 'signatures' / kernel['name'] + '.pyf',
      output: module + '.pyf',
      configuration: {'MODULE': module, 'REAL': precision[0]},
    )
    glue = custom_target(
      input: signature,
      output: module + 'module.c',
      command: [py, '-m', 'numpy.f2py', '@INPUT@', '--quiet', '--no-wrap-functions',
                '--build-dir', '@OUTDIR@'],
    )
    py.extension_module(
      module,
      [glue, kernel['sources'], kernel.get('lapack', false) ? files('lapack/shim.c') : []],
      c_args: c_flags,
      fortran_args: precision[1] + kernel.get('flags', []),
      link_with: [fortranobject, kernel['kind'] == 'modern' ? modern_libraries[suffix] : []],
      link_args: link_flags,
      link_language: 'fortran',
      install: true,
      subdir: 'smoothsayer/wrappers',
    )
  endforeach
endforeach
