# The shared parts come first: each plugin links those that it needs.
foreach part : ['common', 'format', 'render', 'virtual', '1403', '3800', 'feeder', 'ipp', 'cups', 'usb', 'example']
  if fs.exists(part / 'meson.build')
    subdir(part)
  endif
endforeach
