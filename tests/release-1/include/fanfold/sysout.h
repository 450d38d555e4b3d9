/* Writing SYSOUT: begin a job, write its data sets, end it. */
#ifndef FANFOLD_SYSOUT_H
#define FANFOLD_SYSOUT_H

#include <fanfold/client.h>
#include <fanfold/token.h>
#include <stdint.h>

struct fanfold_job;
struct fanfold_sysout;

#define FANFOLD_MOST_RECORD_BYTES (1024 * 1024)

/* `attrs` (or NULL) has JOBNAME and the other job attributes; the rest of it gives defaults for
 * the job's data sets. If the program dies, what it had put stays, marked incomplete. */
FANFOLD_API enum fanfold_result fanfold_job_begin(struct fanfold *client,
                                                  const struct fanfold_attrs *attrs,
                                                  struct fanfold_job **job);

/* The id is such as "JOB00042". Both last as long as `job`. */
FANFOLD_API const char *fanfold_job_id(const struct fanfold_job *job);
FANFOLD_API const struct fanfold_token *fanfold_job_token(const struct fanfold_job *job);

/* Closes the data sets that are still open and queues the output. FANFOLD_OK means that all of
 * it is on disk; otherwise the job is discarded. Either way `job` and its data sets are freed. */
FANFOLD_API enum fanfold_result fanfold_job_end(struct fanfold_job *job);

/* Takes the job off the spool, but for data sets already spun off, and frees it. */
FANFOLD_API void fanfold_job_discard(struct fanfold_job *job);

/* Records are UTF-8 with no carriage control, unless `attrs` has ENCODING, CC or RECFM. */
FANFOLD_API enum fanfold_result fanfold_sysout_open(struct fanfold_job *job,
                                                    const struct fanfold_attrs *attrs,
                                                    struct fanfold_sysout **sysout);

/* It lasts as long as `sysout`. With SEGMENT it is the first segment's. */
FANFOLD_API const struct fanfold_token *fanfold_sysout_token(const struct fanfold_sysout *sysout);

/* The record is with the server when this returns. A failure to store it may only show in a
 * later call, and at the latest in close. */
FANFOLD_API enum fanfold_result fanfold_sysout_put(struct fanfold_sysout *sysout,
                                                   const void *record, size_t length);

/* Waits until all that was put is on disk. */
FANFOLD_API enum fanfold_result fanfold_sysout_sync(struct fanfold_sysout *sysout);

/* Frees `sysout`. The data set prints when the job ends, or at once if it has FREE=CLOSE. */
FANFOLD_API enum fanfold_result fanfold_sysout_close(struct fanfold_sysout *sysout);

/* The same, but it prints at once, as a group of its own. */
FANFOLD_API enum fanfold_result fanfold_sysout_spin(struct fanfold_sysout *sysout);

/* Hears how fanfold_job_add_file is getting on. Either callback may be NULL. */
struct fanfold_file_observer {
    size_t size;
    void *context;
    /* `total` is 0 for a pipe. Return false to stop with FANFOLD_CANCELLED. */
    bool (*progress)(void *context, uint64_t done, uint64_t total);
    /* At the end: a line that says what the file was found to be and names any doubt, and the
     * attributes that it was spooled with. */
    void (*detected)(void *context, const char *summary, const struct fanfold_attrs *attrs);
};

/* Spools all that can be read from `fd` as one data set. Its record format, carriage control
 * and code page are detected, unless `attrs` gives them. `name` is for messages. After a
 * failure the job can only be discarded. */
FANFOLD_API enum fanfold_result fanfold_job_add_file(struct fanfold_job *job, int fd,
                                                     const char *name,
                                                     const struct fanfold_attrs *attrs,
                                                     const struct fanfold_file_observer *observer);

#endif
