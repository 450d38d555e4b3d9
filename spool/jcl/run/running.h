/* A job that an initiator is running, and the step that it has come to. */
#pragma once

#include "spool/jcl/files/identity.h"
#include "spool/jcl/jobs/log.h"
#include "spool/jcl/run/step-symbols.h"

#define ABEND_CANCELLED "S222"
#define ABEND_TIME "S322"
#define ABEND_OUTPUT_LIMIT "S722"
#define ABEND_NOT_FOUND "S806"
#define ABEND_NOT_LOADED "S706"
#define ABEND_DENIED "S913"
#define ABEND_DATA_SET "S013"
#define ABEND_NO_SPACE "SB37"

struct run {
    struct jcl *jcl;
    struct ticket *ticket;
    const struct job *job;
    struct jcl_job *details;
    struct plan *plan;
    struct caller *caller;
    struct identity *identity;
    struct job_log *log;
    struct reservation *reservation;
    GPtrArray *sysin;    /* struct dataset, in the order of the deck */
    char *folder;        /* for its temporary files, once it needs one */
    GHashTable *formats; /* the path of a data set to the attributes that the job gave its data */
    int alarm;           /* readable when the step should look up from its program */
    int64_t job_deadline;
    uint64_t used[MEASURES]; /* of SYSOUT */
    struct step_outcome *outcomes;

    struct step *step;
    const char *title; /* the job's name and the step's, as messages have them */
    struct step_outcome *outcome;
    int64_t deadline;     /* by the monotonic clock */
    unsigned until_clock; /* checks to go before the next look at it */
    struct step_symbols *symbols;
    GPtrArray *created;    /* the DDs whose data sets it made */
    GHashTable *outlets;   /* a DD to its struct outlet */
    GString *dispositions; /* lines for JESYSMSG about its SYSOUT */
};

/* A line for JESYSMSG that the submitter is told too. */
void run_complain(struct run *run, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* Each abends the step, unless it has abended already, and is false. run_fail picks the code by
 * the error. */
bool run_abend(struct run *run, const char *code, const char *format, ...) G_GNUC_PRINTF(3, 4);
bool run_fail(struct run *run, const GError *error);

/* Whether the step may go on: it has not abended, been cancelled or run out of time. */
bool run_may_go_on(struct run *run);
/* The same, cheap enough for each record. */
bool run_check(struct run *run, GError **error);

/* The job's folder, made at the first call. NULL on failure. */
const char *run_folder(struct run *run, GError **error);
void run_remove_folder(struct run *run);
/* At start-up: the folders of jobs that were cut off. */
void run_remove_all_folders(struct jcl *jcl);
