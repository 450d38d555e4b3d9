shared_module('1403', '1403.c',
  name_prefix: '',
  dependencies: [virtual_dep, format_dep],
  install: true,
  install_dir: plugin_dir,
  install_rpath: plugin_rpath,
)
