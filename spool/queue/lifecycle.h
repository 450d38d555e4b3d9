/* The end of a job: its output is queued, or it is thrown away. */
#pragma once

#include "spool/queue/jobs.h"

/* Closes the data sets left open (their writers must have been freed), makes the output groups,
 * and waits until all is on disk. `retcode` may be NULL. `abnormal` picks the second OUTDISP.
 * With `incomplete`, the data sets that were left open are marked so. */
struct job_ending {
    const char *retcode;
    bool abnormal, incomplete;
};

bool job_end(struct spool *spool, int64_t job, const struct job_ending *ending, GError **error);

/* The same, for a job that nobody waits for: it tries for as long as the disk fails or is full. */
bool job_end_at_last(struct spool *spool, int64_t job, const struct job_ending *ending);

/* The same, for a job whose sender waits to be told. If it fails, the sender will send the job
 * again, so it is discarded. */
bool job_accept(struct spool *spool, int64_t job, const struct job_ending *ending, GError **error);

/* If the disk fails or is full, the next two go on trying in the background. */

/* Takes a job off the spool that has not ended, but for the output that it has spun off. */
bool job_discard(struct spool *spool, int64_t job, GError **error);

/* Takes the job and all its output off the spool. A group that is being printed goes when its
 * printer gives it back, and the job with it. A writer of the job fails from then on. */
bool job_purge(struct spool *spool, int64_t job, GError **error);

/* At start-up: frees the groups that were selected, and sees to the jobs that had not ended. */
extern const struct server_part recovery_part;
