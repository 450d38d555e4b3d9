# Each target links the product's own objects: with libFuzzer in the build that tools/fuzz makes,
# and otherwise with replay.c.
with_libfuzzer = '-fsanitize=fuzzer-no-link' in get_option('c_args')

fuzz_support = static_library('support', 'fuzz.c', 'pages.c', with_libfuzzer ? [] : 'replay.c',
  dependencies: fanfold_dep.partial_dependency(includes: true, compile_args: true),
)

# What each needs of the server: files, as their folder and name, whole folders, or '*'.
fuzz_targets = {
  'afp': [],
  'blocks': [],
  'commands': [
    'spool/config.c', 'spool/statement.c', 'console/jes3.c', 'console/request.c',
    'devices/criteria.c', 'jcl/settings.c',
  ],
  'definitions': [],
  'hercules': [],
  'jcl': ['convert', 'language'],
  'lpd': [
    'net/lpd-command.c', 'net/lpd-control.c', 'net/lpd-file.c', 'net/lpd-peer.c',
    'net/lpd-queue.c', 'net/lpd-receive.c',
  ],
  'records': [],
  'server': ['*'],
  'sidefile': ['net/hotfolder-side.c'],
  'utilities': [
    'convert/plan.c', 'files/records.c', 'language/scanner.c', 'run/iebedit.c', 'run/iebgener.c',
    'run/record-edits.c', 'run/utilities.c',
  ],
  'wire': [],
}

foreach name, parts : fuzz_targets
  objects = []
  foreach file : server_sources
    folder = fs.name(fs.parent(file))
    if '*' in parts or folder in parts or folder / fs.name(file) in parts
      objects += server.extract_objects(file)
    endif
  endforeach
  executable(name, name + '.c',
    objects: objects,
    link_with: fuzz_support,
    link_args: with_libfuzzer ? '-fsanitize=fuzzer' : [],
    dependencies: [format_dep, gio, sqlite, libdeflate, libm],
  )
endforeach
