/* Reads a hot folder's side file: lines of KEYWORD=value, as an OUTPUT statement has them. */
#pragma once

#include "lib/attrs.h"

bool hotfolder_read_side_file(int fd, const char *name, struct fanfold_attrs *attrs,
                              GError **error);
