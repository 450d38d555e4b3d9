/* How a printer or a program takes a group, works through it, and gives it back. */
#pragma once

#include "spool/queue/groups.h"

/* Ready groups are indexed by set-up (class to wants_3800 in struct group), and within one by
 * priority and age, so selection costs the same however many groups wait or are held. The
 * callbacks run inside the catalogue's lock. */
struct selector {
    const char *name; /* of the printer or program */
    /* Whether groups with this one's set-up can be taken at all. */
    bool (*takes_setup)(void *context, const struct group *group);
    /* Optional: whether this very group can, by its job, owner, size or `begun_on`. */
    bool (*takes)(void *context, const struct group *group);
    /* Optional: below 0 if `a` is preferred, above 0 if `b` is. Ties go by priority, then age. */
    int (*prefer)(void *context, const struct group *a, const struct group *b);
    void *context;
};

/* The best ready group, now selected. One that was begun on this printer comes before all
 * others. NULL with no error if there is none. */
struct group *selection_take(struct spool *spool, const struct selector *selector, GError **error);

/* Inside a transaction: the group that selection_take would select, or NULL. */
struct group *selection_find(struct spool *spool, const struct selector *selector);

/* Selects this group, ready or not. FANFOLD_BUSY if another has it. */
struct group *selection_take_group(struct spool *spool, int64_t group, const char *name,
                                   GError **error);

/* Keeps a checkpoint; NULL drops it, and gives the group a new token. `progress` (or NULL) has the
 * copy, page and record for the event. The caller decides when pages were stacked, and so when to
 * forgive crashes. */
bool selection_checkpoint(struct spool *spool, int64_t output, GBytes *checkpoint,
                          const struct event *progress, GError **error);
bool selection_set_crashes(struct spool *spool, int64_t group, unsigned crashes, GError **error);

/* The output is printed. Its data stays until the whole group is. */
bool selection_output_done(struct spool *spool, int64_t output, GError **error);

enum selection_end {
    SELECTION_DONE,      /* WRITE is purged, KEEP becomes LEAVE */
    SELECTION_REQUEUE,   /* to go on from its checkpoints */
    SELECTION_RESTART,   /* to print again from its start: $E, or $N when it is done */
    SELECTION_HOLD,      /* as REQUEUE, but held by the system for `reason` */
    SELECTION_CANCEL,    /* purged */
    SELECTION_INTERRUPT, /* as REQUEUE, but it waits its turn, on any printer */
};

bool selection_end(struct spool *spool, int64_t group, enum selection_end end, const char *reason,
                   GError **error);
