# These use nothing but the public headers, as a driver from elsewhere would.
shared_module('example', 'example.c',
  name_prefix: '',
  include_directories: includes,
  link_with: [libfanfold, libfanfold_format],
  install: true,
  install_dir: plugin_dir,
  install_rpath: plugin_rpath,
)

shared_module('example-fsa', 'example-fsa.c',
  name_prefix: '',
  include_directories: includes,
  link_with: libfanfold,
  dependencies: threads,
)

install_data('example.c', 'example-fsa.c',
  install_dir: get_option('datadir') / 'doc' / 'fanfold' / 'examples',
)
