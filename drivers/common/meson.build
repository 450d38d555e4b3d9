# What both the formatters and the renderers must know: installed faces, and other people's PDFs.
common_deps = [
  fanfold_dep,
  libm,
  dependency('fontconfig', include_type: 'system'),
  dependency('harfbuzz-subset', include_type: 'system'),
  dependency('libqpdf', include_type: 'system'),
]

common = static_library('common', 'faces.c', 'image-files.c', 'pdf-source.c',
  dependencies: common_deps,
  pic: true,
)

common_dep = declare_dependency(link_with: common, dependencies: common_deps)
