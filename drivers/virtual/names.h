/* The names of the PDFs, from the OUTNAME template. */
#pragma once

#include "lib/error.h"

#include <fanfold/driver.h>

#define NAMES_STANDARD "{jobname}.{jobid}.{n}.pdf"

bool names_check(const char *template, GError **error);

/* Whether a relative path leads to a file below where it starts. */
bool names_stays_within(const char *path);

/* A checked template with all but {n} filled in: a path within the output folder. */
char *names_fill(const char *template, const struct fanfold_group *group);

/* Try `n` for a filled-in template, from 1. No two tries give the same name. */
char *names_try(const char *filled, unsigned n, bool incomplete);
