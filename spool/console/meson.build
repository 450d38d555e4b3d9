server_sources += files(
  'console.c',
  'fields.c',
  'jes3.c',
  'jobs.c',
  'output.c',
  'printers.c',
  'request.c',
  'requests.c',
  'retain.c',
  'syslog.c',
  'targets.c',
)
