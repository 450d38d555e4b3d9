/* What the catalogue keeps of a job of the reader's, beside its row among all jobs. The rows go
 * when the job does. */
#pragma once

#include "spool/jcl/state.h"

enum job_phase {
    PHASE_UNCONVERTED, /* TYPRUN=JCLHOLD */
    PHASE_CONVERTED,
    PHASE_NOT_TO_RUN,
};

typedef struct jcl_job {
    int64_t job;
    enum job_phase phase;
    char *correlator;
    char *notify;        /* SYS_JOB_NOTIFY, or NULL */
    unsigned generation; /* 0, unless a job submitted it */

    /* What its conversion goes by. */
    char *deck_name;
    unsigned first_line;
    char class, msgclass;
    GHashTable *passed, *system; /* symbols */
    GHashTable *members;         /* a name to its struct kept_member */
} JclJob;

struct kept_member {
    char *library, *text;
};

struct jcl_job *jcl_job_new(void);
void jcl_job_free(struct jcl_job *job);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(JclJob, jcl_job_free)

/* Takes both texts. */
struct kept_member *jcl_job_keep_member(struct jcl_job *job, const char *name, char *library,
                                        char *text);

struct jcl_job *catalogue_get(struct jcl *jcl, int64_t job, GError **error);
/* Inside a transaction. */
void catalogue_put(struct jcl *jcl, const struct jcl_job *job);
void catalogue_put_step(struct jcl *jcl, int64_t job, const struct jcl_step *step);

/* Keys: of the jobs that have not ended, and of those that are released but not converted. */
GArray *catalogue_unended(struct jcl *jcl);
GArray *catalogue_to_convert(struct jcl *jcl);

/* The job that is next to run in any of these classes, by priority and then age; or 0. */
int64_t catalogue_next(struct jcl *jcl, const char *classes);
