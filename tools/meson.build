foreach part : ['fanfold', 'check-driver']
  if fs.exists(part / 'meson.build')
    subdir(part)
  endif
endforeach
