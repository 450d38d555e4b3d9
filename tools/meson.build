subdir('fanfold')
subdir('check-driver')
subdir('manual')
