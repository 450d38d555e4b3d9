/* Puts the jobs of a socket printer on the spool as they come. Hercules never sends anything
 * twice, so nothing here gives up: where the spool has no room, it waits. */
#pragma once

#include "spool/net/hercules-tail.h"
#include "spool/queue/writer.h"

struct hercules_jobs {
    struct server *server;
    const char *label; /* "HERCULES(MVS)" */
    char *name;        /* for a job with no separator */
    char *owner;
    const struct fanfold_attrs *given;
    struct printout *printout;

    /* The job that is arriving. */
    struct fanfold_attrs *facts;
    struct job *job;
    struct writer *writer;
    struct hercules_tail *tail; /* or NULL */
    uint64_t records;
    bool purged;
};

/* Its context is a struct hercules_jobs. */
extern const struct splitter_sink hercules_jobs_sink;

/* Keeps all that has come through a crash and, with `sync`, through a power cut. */
void hercules_jobs_save(struct hercules_jobs *jobs, bool sync);
