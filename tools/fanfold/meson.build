command_sources = files(
  'accounting.c',
  'command.c',
  'console.c',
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
  'trace.c',
  'words.c',
)
command_deps = [fanfold_dep, dependency('libedit', include_type: 'system')]

executable('fanfold', command_sources,
  dependencies: command_deps,
  install: true,
  install_rpath: command_rpath,
)
