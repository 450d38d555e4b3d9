/* The names of the PDFs, from the OUTNAME template. */
#pragma once

#include <fanfold/driver.h>

#define NAMES_STANDARD "{jobname}.{jobid}.{n}.pdf"
#define NAMES_FIELDS                                                                               \
    "jobname|jobid|originid|class|owner|programmer|room|system|dest|step|ddname|group|printer|"    \
    "forms|title|date|time|n"

/* A checked template with all but {n} filled in: a path within the output folder. */
char *names_fill(const char *template, const struct fanfold_group *group);

/* Try `n` for a filled-in template, from 1. No two tries give the same name. */
char *names_try(const char *filled, unsigned n, bool incomplete);
