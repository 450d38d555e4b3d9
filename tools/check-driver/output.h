/* Reads back what a driver has written in its OUTDIR, or a printer in a folder of its own. */
#pragma once

#include "lib/error.h"

/* The size of each file that the folder has now, by path. */
GHashTable *output_sizes(const char *folder);

/* The labels of the test pages in the folder's text and PDF files, oldest file first, each
 * followed by a blank. What `earlier` (or NULL) covers of a file is left out. NULL if a file cannot
 * be read or is left unfinished. */
char *output_labels(const char *folder, GHashTable *earlier, GError **error);
