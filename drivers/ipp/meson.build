# The CUPS plugin shares all of this but ipp.c.
ipp_client_deps = [feeder_dep, dependency('gnutls', include_type: 'system')]

ipp_client = static_library('ipp-client',
  'describe.c',
  'follow.c',
  'queues.c',
  'remote.c',
  'session.c',
  'submit.c',
  'trust.c',
  dependencies: ipp_client_deps,
  pic: true,
)

ipp_client_dep = declare_dependency(link_with: ipp_client, dependencies: ipp_client_deps)

shared_module('ipp', 'ipp.c',
  name_prefix: '',
  dependencies: ipp_client_dep,
  install: true,
  install_dir: plugin_dir,
  install_rpath: plugin_rpath,
)
