project(
  'smoothsayer', 'c', 'fortran',
  version: '0.1.0',
  license: 'BSD-3-Clause',
  meson_version: '>=1.3',
  default_options: ['buildtype=release', 'optimization=2', 'warning_level=0'],
)

py = import('python').find_installation(pure: false)
cc = meson.get_compiler('c')
fc = meson.get_compiler('fortran')

# Without fused multiply-add, results do not depend on the processor or the optimisation level.
# -frecursive keeps local arrays off static storage, which makes the routines safe in threads.
fortran_flags = fc.get_supported_arguments('-ffp-contract=off', '-frecursive', '-fimplicit-none')
if get_option('checked')
  # Exact comparison of reals is part of these algorithms: ties, plateaus and zero pivots.
  fortran_flags += ['-fcheck=all', '-finit-real=nan', '-finit-integer=-99999999', '-g']
  fortran_flags += ['-Wall', '-Wextra', '-Wno-compare-reals', '-Werror']
endif
add_project_arguments(fortran_flags, language: 'fortran')

subdir('fortran')
subdir('wrappers')

package_dir = py.get_install_dir() / 'smoothsayer'
install_subdir('src/smoothsayer', install_dir: package_dir, strip_directory: true)
install_subdir('pascal_port', install_dir: package_dir)
install_subdir('reference_outputs', install_dir: package_dir)
install_subdir('wrappers', install_dir: package_dir,
               exclude_directories: ['published/signatures', 'modern/signatures', 'lapack'],
               exclude_files: ['meson.build'])

configure_file(
  output: 'build.json',
  output_format: 'json',
  configuration: {
    'commit': run_command(py, files('tools/commit.py'), check: true).stdout().strip(),
    'compiler': '@0@ @1@'.format(fc.get_id(), fc.version()),
    'flags': ' '.join(['-O' + get_option('optimization')] + fortran_flags),
  },
  install_dir: package_dir,
)
