kernels += {
  'name': 'l2wpma',
  'kind': 'published',
  'sources': files(
    'l2wpma.f', 'l2wmon.f', 'xtrema.f', 'trivia.f', '../quiet/messgw.f',
    'l2wfit.f', 'l2wwgt.f', 'l2wrec.f', 'l2wsec.f',
  ),
  'two_precisions': true,
}
