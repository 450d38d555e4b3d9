server_sources = files(
  'access.c',
  'config.c',
  'events.c',
  'log.c',
  'queue/datasets.c',
  'queue/group-build.c',
  'queue/group-change.c',
  'queue/groups.c',
  'queue/jobs.c',
  'queue/lifecycle.c',
  'queue/page-count.c',
  'queue/selection.c',
  'queue/setup.c',
  'queue/spool.c',
  'queue/writer.c',
  'service/browse-names.c',
  'service/browse.c',
  'service/describe.c',
  'service/events.c',
  'service/select.c',
  'service/service.c',
  'service/session.c',
  'service/status.c',
  'service/sysout.c',
  'statement.c',
  'store/files.c',
  'store/open.c',
  'store/schema.c',
  'store/sql.c',
  'store/sync.c',
)
sqlite = dependency('sqlite3', version: '>= 3.37')
server_deps = [fanfold_dep, gio, sqlite]

subdir('console')
subdir('devices')
subdir('jcl')
subdir('net')
subdir('web')

server = executable('fanfold-server', 'main.c', server_sources,
  dependencies: server_deps,
  # For the web module.
  export_dynamic: true,
  c_args: '-fvisibility=default',
  install: true,
  install_dir: program_dir,
  install_rpath: program_rpath,
)
