/* Reads back what a driver has written in its OUTDIR. */
#pragma once

#include "lib/error.h"

/* The labels of the test pages in the folder's text and PDF files, oldest file first, each
 * followed by a blank. NULL if a file cannot be read or is left unfinished. */
char *output_labels(const char *folder, GError **error);
