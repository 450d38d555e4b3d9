/* A transport carries documents to one kind of printer. The feeder calls it on a thread of its
 * own, where it may wait, so long as it heeds its watch.
 *
 * The code of an error says what follows. FANFOLD_IO, FANFOLD_BUSY and FANFOLD_PROTOCOL: not
 * responding, try again. FANFOLD_PENDING: the printer needs paper or the like. FANFOLD_BAD_DATA:
 * it refused this job. Any other: someone must mend the set-up. */
#pragma once

#include "drivers/feeder/abilities.h"
#include "drivers/feeder/journal.h"
#include "drivers/feeder/watch.h"
#include "drivers/render/output/document.h"

enum job_state {
    JOB_ACTIVE,
    JOB_STUCK, /* it has failed, but stays at the printer until it is cancelled */
    JOB_PRINTED,
    JOB_FAILED,    /* the printer gave up on it */
    JOB_CANCELLED, /* by us, or by someone at the printer */
    JOB_LOST,      /* the printer never had it, or lost it in a restart */
};

struct job_report {
    enum job_state state;
    unsigned pages; /* that are surely printed, of a job that is not */
    char *remark;   /* the printer's reason, or for a printed job a warning; may be NULL */
};

struct transport {
    /* Checks the printer's parameters and makes a link, without reaching out yet. */
    void *(*open)(const struct fanfold_attrs *parameters, struct watch *watch, GError **error);

    /* Reaches the printer, and asks what it can do. */
    bool (*describe)(void *link, struct abilities *abilities, GError **error);

    /* Sends the document. `report` stays JOB_ACTIVE only if the printer may have a job that
     * `poll` can follow. Only such a receipt need be recorded. */
    bool (*send)(void *link, const struct document *document, struct receipt *receipt,
                 struct job_report *report, GError **error);

    /* For printers that keep jobs. `poll` also finds a job whose id is not known. */
    bool (*poll)(void *link, struct receipt *receipt, struct job_report *report, GError **error);
    bool (*cancel)(void *link, const struct receipt *receipt, GError **error);

    /* Nothing is left to print: let go of the printer. */
    void (*rest)(void *link);
    void (*free)(void *link);

    bool even_jobs; /* the far end may print on both sides unasked */
};
