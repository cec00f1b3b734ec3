kernels += {
  'name': 'dscomp',
  'kind': 'published',
  'sources': files(
    'dscomp.f', 'dscom2.f', 'dssolv.f', 'dseval.f',
    'basis.f', 'program.f', 'householder.f', 'gcv.f', 'check.f',
    'qpfc.f', 'qpfactors.f',
    'units.f', 'contents.f', 'splmatrix.f', 'splsol.f', 'released.f',
  ),
  'lapack': true,
}
