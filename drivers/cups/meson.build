shared_module('cups', 'cups.c',
  name_prefix: '',
  dependencies: ipp_client_dep,
  install: true,
  install_dir: plugin_dir,
  install_rpath: plugin_rpath,
)
