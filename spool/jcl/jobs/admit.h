/* From the end of a job's input to its place in the queue: conversion, the first lines of its
 * logs, and the end of a job that is not to run. */
#pragma once

#include "spool/jcl/convert/plan.h"
#include "spool/jcl/jobs/tickets.h"

enum arrival_fate {
    ARRIVAL_RUN,
    ARRIVAL_SCAN,
    ARRIVAL_DELETE
};

struct arrival {
    struct job *job;         /* its JESJCLIN and SYSIN are closed */
    struct jcl_job *details; /* but for the correlator and the system symbols */
    const struct caller *caller;
    const struct ticket *parent; /* the job that submitted it, or NULL */
    enum arrival_fate fate;
    int priority;          /* from a PRIORITY statement, or -1 */
    const char *user_data; /* SYS_CORR_USRDATA, or NULL */
    const char *fault;     /* a JCL error that the reader found, or NULL */
};

/* Once this returns, the job is on disk. If it fails, the caller discards the job. */
struct ticket *admit_job(struct jcl *jcl, const struct arrival *arrival, GError **error);

/* For the claimant of a job that was held before its conversion. It releases or ends the job. */
void admit_released_job(struct jcl *jcl, struct ticket *ticket);

/* For the claimant: ends a job that no initiator has, with a message. */
void admit_end_job(struct jcl *jcl, struct ticket *ticket, const struct job_ending *ending,
                   const char *message);

/* The plan of a job that has been converted, as it was then. */
struct plan *admit_plan(struct jcl *jcl, struct jcl_job *details, GError **error);
