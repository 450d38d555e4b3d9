project('fanfold', 'c',
  version: '1.0.0',
  license: 'MIT',
  meson_version: '>= 1.0',
  default_options: ['c_std=gnu17', 'buildtype=debugoptimized', 'warning_level=2'],
)

fs = import('fs')
pkgconfig = import('pkgconfig')
cc = meson.get_compiler('c')

add_project_arguments(
  '-D_GNU_SOURCE', '-D_FILE_OFFSET_BITS=64', '-fvisibility=hidden',
  '-DGLIB_VERSION_MIN_REQUIRED=GLIB_VERSION_2_74',
  '-DFANFOLD_VERSION="@0@"'.format(meson.project_version()),
  cc.get_supported_arguments(
    '-Wshadow', '-Wstrict-prototypes', '-Wmissing-prototypes', '-Wformat=2', '-Wundef', '-Wvla',
    '-Wwrite-strings', '-Wpointer-arith', '-Wimplicit-fallthrough', '-Wlogical-op',
    '-Wduplicated-cond', '-Wno-missing-field-initializers', '-Wno-unused-parameter',
  ),
  language: 'c',
)

glib = dependency('glib-2.0', version: '>= 2.74', include_type: 'system')
gio = dependency('gio-unix-2.0', include_type: 'system')
json_glib = dependency('json-glib-1.0', include_type: 'system')
libdeflate = dependency('libdeflate')
threads = dependency('threads')
libm = cc.find_library('m')

# Installed files find one another by relative paths, so the tree works under any prefix.
libdir = get_option('prefix') / get_option('libdir')
program_dir = libdir / 'fanfold'
plugin_dir = program_dir / 'drivers'
fonts_dir = get_option('prefix') / get_option('datadir') / 'fanfold'
system_spool = get_option('prefix') / get_option('localstatedir') / 'lib/fanfold/spool'
realpath = [find_program('realpath'), '--canonicalize-missing', '--no-symlinks', '--relative-to']
bin_to_lib = run_command(realpath, get_option('prefix') / get_option('bindir'), libdir, check: true)
lib_to_bin = run_command(realpath, libdir, get_option('prefix') / get_option('bindir'), check: true)
lib_to_fonts = run_command(realpath, libdir, fonts_dir, check: true)
lib_to_spool = run_command(realpath, libdir, system_spool, check: true)
command_rpath = '$ORIGIN' / bin_to_lib.stdout().strip()
program_rpath = '$ORIGIN/..'
plugin_rpath = '$ORIGIN/../..'

includes = include_directories('.', 'include')

install_subdir('include/fanfold', install_dir: get_option('includedir'))
install_subdir('fonts', install_dir: fonts_dir, strip_directory: true)

subdir('lib')
subdir('drivers')
subdir('fss')
subdir('spool')
subdir('tools')
subdir('tests')
