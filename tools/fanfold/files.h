/* Spools the files of a command line, for print and submit. */
#pragma once

#include "tools/fanfold/command.h"

struct spooled {
    char id[9];
    bool needs_page_mode; /* some file is AFP or PDF, or has a PAGEDEF or FORMDEF */
};

/* Makes one job of the files, where "-" is standard input, and says what each was found to be.
 * False, after a message, if the job was not accepted. */
bool files_spool(struct fanfold *client, char *const *paths, const struct fanfold_attrs *attrs,
                 struct spooled *spooled);

/* A descriptor for one of them, or -1 after a message. */
int files_open(const char *path);
/* What messages call it. */
const char *files_name(const char *path);
