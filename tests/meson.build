cmocka = dependency('cmocka', required: false, disabler: true)

unit_tests = [
  'attrs',
  'blocks',
  'input',
]

foreach name : unit_tests
  executable(name, 'unit' / name + '.c', dependencies: [fanfold_dep, cmocka])
endforeach

executable('api', 'programs/api.c', dependencies: [fanfold_dep, cmocka])
executable('make-tokens', 'programs/make-tokens.c', dependencies: fanfold_dep)
executable('format', 'unit/format.c', dependencies: [format_dep, cmocka])
executable('draw-pdf', 'programs/draw-pdf.c', dependencies: [render_dep, json_glib])

foreach name : ['frail', 'puppet', 'recorder']
  shared_module(name, 'plugins' / name + '.c', name_prefix: '', dependencies: format_dep)
endforeach
# The emulated printer is a peer, and umockdev keeps memory to the end, so it has no sanitizer.
umockdev = dependency('umockdev-1.0', required: false, disabler: true, include_type: 'system')
executable('usb-printer', 'programs/usb-printer.c',
  dependencies: umockdev,
  override_options: ['b_sanitize=none'],
)

shared_module('faulty-disk', 'programs/faulty-disk.c',
  name_prefix: '',
  override_options: ['b_sanitize=none'],
)

subdir('fuzz')

pytest = find_program('pytest-3', 'pytest', required: false, disabler: true)
test('all', pytest,
  args: ['-q', '-n', 'auto'],
  env: {'FANFOLD_BUILD': meson.project_build_root()},
  workdir: meson.project_source_root(),
  timeout: 1800,
)
