/* For the server's previews: `fanfold print --stored N` prints a data set's own file, so that
 * nothing is detected anew and every record is as a printer would get it. */
#pragma once

#include "tools/fanfold/files.h"

#include <stdint.h>

/* As files_spool, for the first `most` records of the spool file on standard input. */
bool stored_spool(struct fanfold *client, int64_t most, const struct fanfold_attrs *attrs,
                  struct spooled *spooled);
