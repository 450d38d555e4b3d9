/* The stock FSA. It uses only the services of fsi.h, as an FSA in a plugin would. */
#pragma once

#include <fanfold/driver.h>

/* The whole life of one FSA. `name` is the plugin's. */
void fsa_run(struct fsi *fsi, const struct fsi_start *start, const char *name,
             const struct fanfold_driver *driver, const struct fanfold_formatter *formatter);
