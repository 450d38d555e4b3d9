command_sources = files(
  'command.c',
  'files.c',
  'filter.c',
  'jcl.c',
  'json.c',
  'main.c',
  'print-output.c',
  'print-server.c',
  'print.c',
  'progress.c',
  'serve.c',
  'split.c',
  'status.c',
  'submit.c',
  'symbol.c',
)
command_deps = [fanfold_dep]

executable('fanfold', command_sources,
  dependencies: command_deps,
  install: true,
  install_rpath: command_rpath,
)
