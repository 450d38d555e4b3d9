# `base` is private code that every program links. libfanfold has the public calls, and the
# little state there is, so that a process has one copy of it.
base_sources = files(
  'accounting-fields.c',
  'attrs-util.c',
  'block-letters.c',
  'block-reader.c',
  'block-writer.c',
  'carriage.c',
  'codepage.c',
  'error.c',
  'input/census.c',
  'input/cutter.c',
  'input/detect.c',
  'input/input.c',
  'input/lrecl.c',
  'input/wide.c',
  'fields.c',
  'fsi-wire.c',
  'io.c',
  'link.c',
  'name-template.c',
  'operands.c',
  'paper-size.c',
  'parameters.c',
  'paths.c',
  'text-file.c',
  'split/printout.c',
  'split/separators.c',
  'split/splitter.c',
  'symbols.c',
  'text.c',
  'token.c',
  'wire.c',
)

public_sources = files(
  'attr-table.c',
  'attr-values.c',
  'attrs.c',
  'client/accounting.c',
  'client/add-file.c',
  'client/browse-parts.c',
  'client/browse.c',
  'client/connection.c',
  'client/credentials.c',
  'client/events.c',
  'client/reader.c',
  'client/rows.c',
  'client/select.c',
  'client/status.c',
  'client/symbols.c',
  'client/sysout.c',
  'client/token.c',
  'client/trace.c',
  'page.c',
  'pool.c',
  'result.c',
)

base = static_library('base', base_sources,
  c_args: [
    '-DFONTS_FROM_LIBDIR="@0@"'.format(lib_to_fonts.stdout().strip()),
    '-DSYSTEM_SPOOL_FROM_LIBDIR="@0@"'.format(lib_to_spool.stdout().strip()),
    '-DCOMMANDS_FROM_LIBDIR="@0@"'.format(lib_to_bin.stdout().strip()),
  ],
  include_directories: includes,
  dependencies: [glib, libdeflate, threads],
  pic: true,
)

libfanfold = shared_library('fanfold', public_sources,
  include_directories: includes,
  link_with: base,
  dependencies: [glib, threads],
  version: meson.project_version(),
  install: true,
)

fanfold_dep = declare_dependency(
  include_directories: includes,
  link_with: [base, libfanfold],
  dependencies: [glib, threads],
)

# For the programs that start an FSS. Apart from `base`, since it needs GIO.
plugins_dep = declare_dependency(sources: files('plugins.c'), dependencies: [fanfold_dep, gio])

# Only a build tree has this file. See paths.c.
configure_file(
  input: 'build-tree.in',
  output: 'build-tree',
  configuration: {'SOURCE': meson.project_source_root()},
)

pkgconfig.generate(libfanfold,
  name: 'fanfold',
  description: 'Write, browse and select SYSOUT on a Fanfold spool',
)
