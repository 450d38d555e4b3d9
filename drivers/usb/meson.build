usb_sources = files(
  'bus.c',
  'device-id.c',
  'passthrough.c',
  'socket-port.c',
  'stream.c',
  'usb-port.c',
  'usb.c',
)

shared_module('usb', usb_sources,
  name_prefix: '',
  dependencies: [feeder_dep, dependency('libusb-1.0', include_type: 'system')],
  install: true,
  install_dir: plugin_dir,
  install_rpath: plugin_rpath,
)

install_data('70-fanfold.rules', install_dir: 'lib/udev/rules.d')
