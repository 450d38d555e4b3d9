/* JCL in, SYSOUT out: what the rest of the server may ask of the reader and the initiators.
 * These calls wait for the disk, so they are not for the main loop. */
#pragma once

#include "spool/access.h"
#include "spool/service/session.h"

#define JCL_ORIGIN "jcl" /* of every job that came through the reader */

extern const struct server_part jcl_part;
extern const struct request_type jcl_requests[];

struct jcl_deck {
    const char *name;                  /* for messages */
    int fd;                            /* a file, which is read from its start */
    const struct fanfold_attrs *attrs; /* ENCODING, RECFM and LRECL, or NULL: detected */
    char msgclass;                     /* for jobs that name none, or 0 */
    /* Names to values, or NULL. JCL symbols, SYS_CORR_USRDATA and SYS_JOB_NOTIFY. */
    GHashTable *symbols;
};

/* Submits each job of the deck, and gives them (struct job) as they were once on disk. A job with
 * a JCL error is among them, ended. FANFOLD_BAD_DATA if the deck has no job, FANFOLD_LIMIT for a
 * record that is too long, FANFOLD_INVALID for a wrong symbol. After a failure the other jobs
 * stand. */
GPtrArray *jcl_submit(struct jcl *jcl, const struct caller *caller, const struct jcl_deck *deck,
                      GError **error);

/* Ends a job that waits or runs, and returns once it has ended; its output is kept. The caller
 * checks access. FANFOLD_NOT_FOUND if no such job of the reader's is waiting or running. */
bool jcl_cancel(struct jcl *jcl, int64_t job, GError **error);

/* The job correlator, or NULL for a job that did not come through the reader. Free it. */
char *jcl_correlator(struct jcl *jcl, int64_t job);
/* The key of the job with that correlator, or 0. */
int64_t jcl_find_correlator(struct jcl *jcl, const char *correlator);

struct jcl_step {
    unsigned number;                       /* from 1 */
    const char *name, *procstep, *program; /* "" if there is none */
    const char *completion; /* "CC 0000", "ABEND S806", "FLUSH"...; NULL until it has ended */
    int64_t started, ended; /* microseconds since 1970, or 0 */
};

/* The job's steps (struct jcl_step), in order. */
GPtrArray *jcl_steps(struct jcl *jcl, int64_t job, GError **error);
