/* The queue: jobs, their data sets, and the output groups made from them.
 *
 *     job ──< data set ──< output >── group
 *
 * An output is one instance of a SYSOUT data set, with the attributes of one OUTPUT statement.
 * A group is the unit of selection. A data set goes when its last output does, and a job that has
 * ended goes with its last group.
 *
 * Calls are safe from any thread. They give copies, and do not wait for the disk unless they say
 * so. Several calls become one atomic step inside store_begin and store_commit. */
#pragma once

#include "lib/attrs.h"
#include "spool/events.h"
#include "spool/server.h"
#include "spool/store/store.h"

struct spool {
    struct store *store;
    struct events *events;
    const char *system;
    char *id; /* that no other spool has */

    uint64_t most_job_bytes, most_bytes;  /* SPOOLDEF; 0 for no limit */
    _Atomic uint64_t bytes;               /* in all data sets */
    struct fanfold_attrs *defaults;       /* PRINTDEF's attributes */
    struct fanfold_attrs *print_settings; /* PRINTDEF's other keywords: RESOURCES, SEPPAGE */
    GHashTable *classes;                  /* OUTCLASS: a class to its default attributes */
    GHashTable *forms;                    /* FORM: a name to its attributes */
    GHashTable *writers;                  /* writer.c's, under the catalogue's lock */
};

/* Opens the store, and reads SPOOLDEF, PRINTDEF, OUTCLASS and FORM. */
extern const struct server_part spool_part;

/* What a printer is to print with: the output's attributes, then the job's, then those of its
 * form, then `printer`'s (or NULL), then PRINTDEF's. */
struct fanfold_attrs *spool_resolve(const struct spool *spool, const struct fanfold_attrs *output,
                                    const struct fanfold_attrs *job,
                                    const struct fanfold_attrs *printer);

/* Inside a transaction: publishes a copy of the event if it commits. */
void spool_announce(struct spool *spool, const struct event *event);
