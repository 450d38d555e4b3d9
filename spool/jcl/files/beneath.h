/* Files beneath a folder, by paths that a job chose. No path leads out: ".." is refused with EXDEV
 * and a symbolic link with ELOOP. These set errno. */
#pragma once

#include "lib/error.h"

/* A descriptor for a plain file or a folder, or -1. `flags` are open's. */
int beneath_open(const char *root, const char *path, int flags);
bool beneath_make_folder(const char *root, const char *path);
/* A file, or with `tree` a folder and all that is in it. */
bool beneath_remove(const char *root, const char *path, bool tree);

/* Says why one of them failed, after `what`. Returns false. */
bool beneath_fail(GError **error, const char *what);
