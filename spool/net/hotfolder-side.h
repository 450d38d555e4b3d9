/* Reads a hot folder's side file: lines of KEYWORD=value, as an OUTPUT statement has them. */
#pragma once

#include "lib/attrs.h"

/* `*guess` gets the code page that it was taken to be in, unless that is UTF-8. */
bool hotfolder_read_side_file(int fd, const char *name, struct fanfold_attrs *attrs, char **guess,
                              GError **error);
