/* Where the writer's records go: one file, or a file for each job in a folder. */
#pragma once

#include "lib/io.h"

#include <fanfold/status.h>

struct target {
    const char *folder, *file; /* with neither, it is standard output */
    const char *ending;
    bool certify;

    int fd;
    char *part;   /* the job's file, under its working name */
    bool is_used; /* something has been written, which a pipe cannot tell */
};

bool target_open(struct target *target, GError **error);
/* It drops a job's file that has not been committed. */
void target_close(struct target *target);

/* For messages. */
const char *target_name(const struct target *target);

bool target_begin_job(struct target *target, const struct fanfold_job_status *job, GError **error);

/* How much it holds, or -1 if it is no file, and so nothing can be taken back. */
off_t target_size(const struct target *target);
bool target_take_back(struct target *target, off_t size, GError **error);

/* Makes what was written safe. A job's file gets a name that no other has, which is given. */
bool target_commit(struct target *target, const struct fanfold_job_status *job, char **path,
                   GError **error);
/* Drops the job's file. */
void target_abandon(struct target *target);
