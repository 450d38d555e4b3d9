poppler = dependency('poppler-glib', version: '>= 21.12', include_type: 'system')
cairo = dependency('cairo-ps', include_type: 'system')
# Debian 12's libcups has no pkg-config file.
cups = cc.find_library('cups', has_headers: 'cups/cups.h')

# A plugin takes from this archive only the languages that it names.
output = static_library('output',
  'document.c',
  'pcl.c',
  'pjl.c',
  'postscript.c',
  'raster.c',
  'scanner.c',
  'text.c',
  dependencies: [render_dep, poppler, cairo, cups],
  pic: true,
)

output_dep = declare_dependency(link_with: output, dependencies: [render_dep, poppler, cairo, cups])
