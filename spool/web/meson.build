server_sources += files('credentials.c', 'web.c')

page = import('gnome').compile_resources('page', 'page/files.xml', source_dir: 'page')

# It calls the server's own functions: see web.h.
shared_module('fanfold-web',
  'api/console.c',
  'api/preview.c',
  'api/pulse.c',
  'api/queue.c',
  'api/text.c',
  'api/upload.c',
  'api/usage.c',
  'http/call.c',
  'http/connections.c',
  'http/exchange.c',
  'http/guard.c',
  'lines.c',
  'listener.c',
  'metrics.c',
  'module.c',
  'page.c',
  'router.c',
  'zosmf/console.c',
  'zosmf/files.c',
  'zosmf/info.c',
  'zosmf/jobs.c',
  'zosmf/objects.c',
  'zosmf/submit.c',
  page,
  name_prefix: '',
  dependencies: [
    fanfold_dep, gio, json_glib, dependency('libsoup-3.0', version: '>= 3.2', include_type: 'system'),
  ],
  install: true,
  install_dir: program_dir,
  install_rpath: program_rpath,
)
