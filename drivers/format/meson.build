# libfanfold-format: records to pages. Page mode adds to these two lists.
format_sources = files(
  'chars.c',
  'columns.c',
  'copies.c',
  'definitions.c',
  'faults.c',
  'fcb.c',
  'form.c',
  'formatters.c',
  'library.c',
  'line-mode.c',
  'marks.c',
  'modify.c',
  'proofs.c',
  'separator.c',
  'typesetter.c',
)
format_deps = [fanfold_dep, libm]

subdir('afp')

libfanfold_format = shared_library('fanfold-format', format_sources,
  dependencies: format_deps,
  version: meson.project_version(),
  install: true,
  install_rpath: '$ORIGIN',
)

format_dep = declare_dependency(link_with: libfanfold_format, dependencies: fanfold_dep)

# The run path lets a driver find the formatters under any prefix.
pkgconfig.generate(libfanfold_format,
  name: 'fanfold-driver',
  description: 'Write a printer driver for Fanfold',
  libraries: ['-Wl,-rpath,${runpath}', libfanfold],
  variables: {'runpath': '${libdir}', 'driverdir': '${libdir}/fanfold/drivers'},
  uninstalled_variables: {'runpath': '${prefix}/drivers/format'},
)
