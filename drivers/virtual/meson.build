virtual = static_library('virtual',
  'device.c',
  'names.c',
  'part.c',
  'stacker.c',
  dependencies: render_dep,
  pic: true,
)

virtual_dep = declare_dependency(link_with: virtual, dependencies: render_dep)
