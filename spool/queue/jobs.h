/* Jobs in the catalogue. */
#pragma once

#include "spool/queue/spool.h"

enum job_type {
    JOB_BATCH,
    JOB_STARTED_TASK,
    JOB_TSO
};
enum job_state {
    JOB_INPUT,
    JOB_ACTIVE,
    JOB_OUTPUT
};

/* What becomes of a job that has not ended when the server starts. */
enum job_recovery {
    JOB_KEEP,    /* it ends abnormally, with what it had written */
    JOB_DISCARD, /* its sender was promised nothing, and will send it again */
    JOB_LEAVE,   /* the part of the server that made it sees to it */
};

typedef struct job {
    int64_t key; /* never used twice on this spool */
    char id[9];  /* JOB00042, STC00007, J0123456; a number comes round again after 9,999,999 */
    uint32_t number;
    enum job_type type;
    char *name;
    char *owner;  /* a caller's name. One that starts with '*', such as *LPD, is nobody's */
    char *origin; /* who made it: "submit", "jcl", "lpd"... Lists leave out "syslog" unless asked */
    char *tag;    /* the maker's own, to find it by; or NULL */
    char class;
    int priority;
    enum job_state state;
    enum job_recovery recovery;
    bool held; /* it does not start, and its output is not selected */
    bool abnormal;
    char *retcode;                     /* "CC 0000", "JCL ERROR", "ABEND S806"...; or NULL */
    int64_t submitted, started, ended; /* microseconds since 1970, or 0 */
    uint64_t nonce;                    /* random, so that tokens differ between spools */
    struct fanfold_attrs *attrs;       /* PROGRAMMER, ROOM...: defaults for its output */
} Job;

void job_free(struct job *job);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Job, job_free)

const char *job_state_name(enum job_state state);

void job_format_id(char id[9], enum job_type type, uint32_t number);

/* An event about this job, which borrows its texts. */
struct event job_event(const struct job *job, enum event_kind kind);

/* From the model's type, name, owner, origin, tag, class (0 is 'A'), priority, state, recovery,
 * held and attrs. */
struct job *jobs_create(struct spool *spool, const struct job *model, GError **error);

/* FANFOLD_NOT_FOUND if there is none. An id may be short, as in J42, and in any case. */
struct job *jobs_get(struct spool *spool, int64_t key, GError **error);
struct job *jobs_find(struct spool *spool, const char *id, GError **error);

/* What is 0 or NULL does not filter. Names and owners are patterns with * and ?. */
struct job_filter {
    const char *name, *owner, *origin, *tag;
    unsigned types, states; /* masks of 1 << value */
    uint32_t first_number, last_number;
    bool newest_first;
    int64_t after; /* the key of the last job of the page before */
    unsigned most; /* the size of a page; 0 is 500. The lock is held for one page at a time */
};

GPtrArray *jobs_list(struct spool *spool, const struct job_filter *filter, GError **error);

enum job_fields {
    JOB_NAME = 1 << 0,
    JOB_CLASS = 1 << 1,
    JOB_PRIORITY = 1 << 2,
    JOB_STATE = 1 << 3, /* to JOB_ACTIVE, which sets the time it started */
    JOB_HELD = 1 << 4,
    JOB_ATTRS = 1 << 5,
    JOB_RECOVERY = 1 << 6,
    JOB_TAG = 1 << 7,
};

/* Stores those fields of `job`. */
bool jobs_update(struct spool *spool, const struct job *job, unsigned fields, GError **error);
