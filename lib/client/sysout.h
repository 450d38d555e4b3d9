/* What sysout.c and add-file.c share. */
#pragma once

#include "lib/attrs.h"

#include <fanfold/sysout.h>

/* Gathers a record, and sends what has been gathered once there is enough. */
bool sysout_gather(struct fanfold_sysout *sysout, const void *record, size_t length,
                   GError **error);
/* Sends what has been gathered. */
bool sysout_send(struct fanfold_sysout *sysout, GError **error);

/* Closes and frees it, with the attributes (or NULL) that its data turned out to have. */
bool sysout_finish(struct fanfold_sysout *sysout, const struct fanfold_attrs *found, bool spin,
                   GError **error);

const struct fanfold_attrs *job_attrs(const struct fanfold_job *job);
