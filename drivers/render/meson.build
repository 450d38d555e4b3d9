render_deps = [
  common_dep,
  libdeflate,
  dependency('libpng', include_type: 'system'),
]

render = static_library('render',
  'canvas.c',
  'cmap.c',
  'file.c',
  'fonts.c',
  'images.c',
  'import.c',
  'outline.c',
  'painter.c',
  'paper.c',
  'pdf.c',
  'raster-font.c',
  'scan.c',
  'store.c',
  'syntax.c',
  'text.c',
  'tree.c',
  'xref.c',
  dependencies: render_deps,
  pic: true,
)

render_dep = declare_dependency(link_with: render, dependencies: render_deps)

subdir('output')
