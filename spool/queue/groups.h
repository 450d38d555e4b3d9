/* Output groups (JES2's JOEs): how they are made, listed, changed and purged. */
#pragma once

#include "spool/queue/datasets.h"

enum disposition {
    OUTDISP_WRITE,
    OUTDISP_KEEP,
    OUTDISP_HOLD,
    OUTDISP_LEAVE,
    OUTDISP_PURGE
};
enum group_hold {
    HOLD_NONE,
    HOLD_OPERATOR,
    HOLD_SYSTEM
};

typedef struct group {
    int64_t key, job;
    char job_id[9];
    uint32_t job_number;
    char *job_name, *owner;
    bool job_held;
    char *id;    /* "1.1.1", or with GROUPID "NAME.1.1" */
    char *token; /* see struct fsi_dataset */

    /* What all its outputs share. No text is NULL: DEST is then LOCAL, FORMS is STD, PRMODE is
     * LINE or PAGE, and the rest are "". */
    char class;
    char *dest, *writer, *prmode, *forms, *fcb, *ucs, *flash;
    bool burst;
    bool wants_3800; /* attrs_want_3800 */

    enum disposition disposition;
    enum group_hold hold;
    char *reason; /* of a hold, or NULL */
    int priority;
    uint64_t records, pages;
    int64_t created;

    char *selected_by; /* the printer or program that has it now, or NULL */
    char *begun_on;    /* the last one to have it, if it gave it back unfinished; or NULL */
    unsigned crashes;  /* of its driver, running, with no page stacked between */
    bool doomed;       /* purged while selected */
} Group;

void group_free(struct group *group);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Group, group_free)

const char *disposition_name(enum disposition disposition);

struct group *groups_get(struct spool *spool, int64_t key, GError **error);
GPtrArray *groups_of_job(struct spool *spool, int64_t job, GError **error);
/* A page of all groups, in the order of their keys, after the key `after`. */
GPtrArray *groups_list(struct spool *spool, int64_t after, unsigned most, GError **error);

/* For a query of your own: `GROUPS_SELECT "WHERE g.key = ?"`, with group_load for its rows. */
#define GROUPS_SELECT                                                                              \
    "SELECT g.key, job, number, type, name, owner, nonce, id, attempt, setup, disposition, hold, " \
    "reason, job_held, rank, records, pages, created, selected_by, begun_on, crashes, doomed "     \
    "FROM groups g CROSS JOIN jobs j ON j.key = job "
void *group_load(struct row *row);

/* Whether a printer or program may select it now. */
bool group_is_ready(const struct group *group);

/* Inside a transaction: makes groups of these outputs of one job. */
void groups_build(struct spool *spool, const struct job *job, GPtrArray *outputs);

/* Inside a transaction: moves a data set out of a group that has others, into one that is
 * otherwise the same. Gives the key of the group that it is then in. */
int64_t groups_split(struct spool *spool, const struct group *group, int64_t dataset);

/* Inside a transaction: announces an event for each output of the group, or only for `output`
 * if that is not 0. `model` gives its kind, and perhaps a text, copy, page and record. */
void groups_announce(struct spool *spool, const struct group *group, int64_t output,
                     const struct event *model);

/* Sets these output attributes on all its outputs, as $TO does. OUTDISP and PRTY are among them.
 * FANFOLD_BUSY while it is selected. A change that moves text on the page drops its checkpoints. */
bool groups_change(struct spool *spool, int64_t key, const struct fanfold_attrs *attrs,
                   GError **error);

/* HOLD_NONE lifts a hold. A selected group goes on, and is held if it comes back. */
bool groups_hold(struct spool *spool, int64_t key, enum group_hold hold, const char *reason,
                 GError **error);

/* As $O does: HOLD becomes WRITE, LEAVE becomes KEEP, and any hold is lifted. */
bool groups_release(struct spool *spool, int64_t key, GError **error);

/* A selected group is doomed instead: it goes when it is given back. */
bool groups_purge(struct spool *spool, int64_t key, GError **error);

/* Inside a transaction: forgets what has been printed, so that it starts afresh. */
void groups_restart(struct spool *spool, int64_t key);

/* Inside a transaction: takes the group off the spool, selected or not, and its job if that has
 * ended and has no other. */
void groups_remove(struct spool *spool, const struct group *group);
/* Inside a transaction: the second half of that. */
void groups_remove_spent_job(struct spool *spool, int64_t job);
