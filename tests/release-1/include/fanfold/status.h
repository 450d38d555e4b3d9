/* What is on the spool, and what the printers are doing (extended status, SSI 80).
 *
 * Structs that a callback gets last for the call, and may grow at the end. A text that does not
 * apply is NULL. Times are microseconds since 1970, or 0. A callback may use the client, and
 * returns false to stop. Callers see only the output that they may read. */
#ifndef FANFOLD_STATUS_H
#define FANFOLD_STATUS_H

#include <fanfold/client.h>
#include <fanfold/token.h>
#include <stdint.h>

struct fanfold_printer_status {
    const char *name, *driver, *classes, *forms;
    /* DRAINED, STARTING, INACTIVE, ACTIVE, HALTED, SETUP, INTERVENTION or DRAINING */
    const char *state;
    const char *reason; /* what it waits for, or why it stopped */
    const char *job_id, *job_name, *owner;
    uint64_t page;  /* at the observation point; 0 if there is none */
    uint64_t pages; /* about how many the data set there has */
    uint64_t copy, pages_in_path;
    int64_t fss_pid; /* 0 if none runs */
};

FANFOLD_API enum fanfold_result
fanfold_list_printers(struct fanfold *client,
                      bool (*each)(void *context, const struct fanfold_printer_status *printer),
                      void *context);

/* An output group. */
struct fanfold_group_status {
    const char *id; /* such as "1.1.1" */
    const char *sysout_class, *dest, *forms, *writer, *prmode;
    const char *disposition; /* WRITE, KEEP, HOLD or LEAVE */
    const char *state;       /* READY, SELECTED or HELD */
    const char *selected_by; /* the printer or program that has it */
    const char *reason;      /* why it is held, or why no printer will select it */
    int64_t priority;
    uint64_t records, pages;
    int64_t created;
    bool wants_3800; /* it or its form has page-mode data, CHARS, FLASH or the like */
};

struct fanfold_dataset_status {
    const char *dsname; /* userid.jobname.jobid.Dnnnnnnn.name */
    const char *ddname, *step, *proc_step;
    const char *group; /* the id of the first group that it is in */
    uint64_t number;   /* within its job, from 1 */
    uint64_t segment;
    uint64_t records, bytes, pages; /* pages are a guess from the carriage control */
    int64_t created;
    bool sysout; /* else it is the job's input */
    bool open;
    bool incomplete;                   /* its writer died or failed */
    const struct fanfold_attrs *attrs; /* with FANFOLD_STATUS_VERBOSE */
    struct fanfold_token token;
};

struct fanfold_job_status {
    const char *id, *name, *owner, *job_class;
    const char *state;   /* INPUT, ACTIVE or OUTPUT */
    const char *retcode; /* "CC 0000", "JCL ERROR", "ABEND S806"... */
    const char *origin;  /* how it came: "submit", "jcl", "lpd", "hercules"... */
    int64_t priority;
    int64_t submitted, started, ended;
    bool held;
    struct fanfold_token token;
    const struct fanfold_attrs *attrs;                /* with FANFOLD_STATUS_VERBOSE */
    const struct fanfold_group_status *const *groups; /* with FANFOLD_STATUS_GROUPS */
    size_t group_count;
    const struct fanfold_dataset_status *const *datasets; /* with FANFOLD_STATUS_DATASETS */
    size_t dataset_count;
};

/* With none of these the answer is terse: jobs alone. */
enum fanfold_status_detail {
    FANFOLD_STATUS_GROUPS = 1 << 0,
    FANFOLD_STATUS_DATASETS = 1 << 1,
    FANFOLD_STATUS_VERBOSE = 1 << 2, /* the attributes of jobs and data sets */
};

/* What is 0 or NULL does not filter. Each text but `job_id` is a list, with commas, of patterns
 * that may have * and ?, in any case. A filter on output leaves out the groups and data sets that
 * fail it, and the jobs that then have none. */
struct fanfold_filter {
    size_t size;
    const char *job_id;                /* "JOB00042" or "J42". FANFOLD_NOT_FOUND if it is gone */
    const struct fanfold_token *token; /* one job, or one data set of it. Likewise */
    const char *job_name, *owner, *job_class;
    const char *type;                   /* JOB, STC, TSU */
    const char *state;                  /* INPUT, ACTIVE, OUTPUT */
    uint32_t first_number, last_number; /* of jobs */

    const char *sysout_class, *dest, *forms, *writer, *prmode, *disposition;
    const char *group_state; /* READY, SELECTED, HELD */
};

/* Jobs come oldest first. `filter` may be NULL. `detail` has enum fanfold_status_detail.
 * The SYSLOG's jobs come only by id or token. */
FANFOLD_API enum fanfold_result
fanfold_list_jobs(struct fanfold *client, const struct fanfold_filter *filter, unsigned detail,
                  bool (*each)(void *context, const struct fanfold_job_status *job), void *context);

#endif
