shared_module('3800', '3800.c',
  name_prefix: '',
  dependencies: [virtual_dep, format_dep],
  install: true,
  install_dir: plugin_dir,
  install_rpath: plugin_rpath,
)
