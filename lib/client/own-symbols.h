/* The symbols that a program keeps itself: its tasks', and outside a job the step level's too. */
#pragma once

#include "lib/symbols.h"

struct symbols_version {
    const void *task;
    uint64_t changes;
};

/* Adds the calling task's view of them to the request, unless `*version` says that it is the same
 * as last time. */
void own_symbols_add(struct message *request, struct symbols_version *version);

/* Sets the calling task's SYS_LASTJOBID and SYS_CORR_LASTJOB. */
void own_symbols_submitted(const char *job_id, const char *correlator);
