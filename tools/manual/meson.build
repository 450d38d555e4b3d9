docs_dir = get_option('datadir') / 'doc' / 'fanfold'
top = meson.project_source_root()

install_data(top / 'README.md', install_dir: docs_dir)
install_subdir(top / 'docs', install_dir: docs_dir)
install_subdir(top / 'examples', install_dir: docs_dir, exclude_files: 'meson.build')
install_data('completion.bash',
  rename: 'fanfold',
  install_dir: get_option('datadir') / 'bash-completion' / 'completions',
)

# The pages are drawn from the command's own --help, so it has to run here.
if meson.can_run_host_binaries()
  custom_target('man-pages',
    input: top / 'docs' / 'configuration.md',
    output: ['man1', 'man5'],
    command: [find_program('man-pages.py'), command, '@INPUT@', '@OUTDIR@'],
    install: true,
    install_dir: [get_option('mandir'), get_option('mandir')],
  )
endif
