/* What the files of spool/jcl share while the server runs. */
#pragma once

#include "spool/jcl/jcl.h"
#include "spool/jcl/settings.h"
#include "spool/queue/spool.h"

struct jcl {
    struct server *server;
    struct spool *spool;
    struct jcl_settings *settings;

    /* Never held while the catalogue is called. */
    GMutex lock;
    GCond job_ended;
    GHashTable *tickets;          /* a job's key to its struct ticket, until the job ends */
    GHashTable *steps;            /* the token of a running step to its struct step_symbols */
    GQueue reservations;          /* of data sets: one for each job that runs, oldest first */
    unsigned running;             /* jobs */
    _Atomic unsigned uninitiated; /* of them, started tasks and TSO jobs, which take no initiator */
    _Atomic bool paused;          /* by $P: no job starts */
    _Atomic bool stopping;

    GAsyncQueue *news; /* for the dispatcher: the key of each job that it should look at */
};

/* Has the dispatcher look for work, and at this job if the key is not 0. It does not wait. */
static inline void jcl_wake(struct jcl *jcl, int64_t job)
{
    g_async_queue_push(jcl->news, g_memdup2(&job, sizeof job));
}
