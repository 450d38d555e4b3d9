executable('fanfold-check-driver', 'cases.c', 'jes.c', 'main.c', 'output.c', 'spool.c',
  dependencies: plugins_dep,
  install: true,
  install_dir: program_dir,
  install_rpath: program_rpath,
)
