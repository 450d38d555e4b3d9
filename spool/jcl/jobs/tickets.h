/* A job from its acceptance to its end. One thread at a time has the claim to work on it: the
 * reader's, the dispatcher's or an initiator's. Others may only ask for it to be cancelled, or
 * wait. */
#pragma once

#include "spool/jcl/jobs/catalogue.h"
#include "spool/queue/lifecycle.h"

#define RETCODE_CANCELLED "CANCELED"
#define RETCODE_JCL_ERROR "JCL ERROR"
#define RETCODE_CUT_OFF "SYS FAIL"

typedef struct ticket {
    struct job *job; /* as it was accepted */
    char *correlator, *notify;
    unsigned generation;
    _Atomic unsigned *descendants; /* shared by all jobs that stem from one submission */
    char msgclass;                 /* once it runs */
    char *remarks;                 /* the converter's errors and warnings */

    _Atomic bool cancelled;
    /* Under the lock. */
    bool claimed;
    int alarm;  /* an eventfd that its initiator polls, or -1 */
    int waiter; /* an eventfd to write to at its end, or -1 */

    /* These do not change once `ended` is set. */
    _Atomic bool ended;
    char *retcode;
    bool failed;
    GString *faults; /* lines for the submitter that say why; the claimant's to write */
} Ticket;

/* The caller has a reference and the claim. `parent` (or NULL) submitted the job. */
struct ticket *ticket_open(struct jcl *jcl, int64_t job, const struct jcl_job *details,
                           const struct ticket *parent, GError **error);
struct ticket *ticket_ref(struct ticket *ticket);
void ticket_unref(struct ticket *ticket);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Ticket, ticket_unref)

/* Each gives a reference, or NULL. */
struct ticket *ticket_find(struct jcl *jcl, int64_t job);
struct ticket *ticket_claim(struct jcl *jcl, int64_t job);
/* With `wake`, the dispatcher looks at the job. */
void ticket_release(struct jcl *jcl, struct ticket *ticket, bool wake);

/* Sets `alarm` or `waiter`. */
void ticket_watch(struct jcl *jcl, int *slot, int fd);
void ticket_cancel(struct jcl *jcl, struct ticket *ticket);

/* For the claimant, whose writers have all been freed: ends the job and tells whoever asked. A job
 * that has been purged is no failure. */
bool ticket_end(struct jcl *jcl, struct ticket *ticket, const struct job_ending *ending,
                GError **error);
/* For a job that is not accepted after all. */
void ticket_withdraw(struct jcl *jcl, struct ticket *ticket);
