feeder = static_library('feeder',
  'abilities.c',
  'batch.c',
  'discovery.c',
  'feeder.c',
  'hopper.c',
  'journal.c',
  'preparer.c',
  'sender.c',
  dependencies: output_dep,
  pic: true,
)

feeder_dep = declare_dependency(link_with: feeder, dependencies: [output_dep, format_dep])
