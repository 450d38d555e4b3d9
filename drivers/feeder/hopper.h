/* The hopper holds the batches on their way to a printer. It is all that the three threads share:
 * the FSA's fills it, the preparer makes the documents, and the sender takes them in turn. */
#pragma once

#include "drivers/feeder/batch.h"
#include "drivers/feeder/watch.h"

enum wish {
    WISH_PRINT,
    WISH_CLEAR,
    WISH_CLOSE
};

/* A line for the log. The FSA's thread writes it, since only it knows that the group lasts. */
struct note {
    const struct fanfold_group *group;
    enum fsi_severity severity;
    char *text;
};

void note_free(struct note *note);

/* A transport sees the hopper as its watch. */
struct watch {
    struct hopper *hopper;
};

struct hopper {
    struct fanfold_printer *printer;
    const char *folder;
    struct watch watch;

    GMutex lock; /* over all that follows */
    GCond changed;
    GQueue batches; /* the one at the printer first */
    struct abilities *abilities;
    struct journal *journal;
    char *inherited; /* the token of a job from before a crash, until its fate is known */
    char *refusal;   /* why the first batch cannot be printed */

    enum wish wish;
    int64_t wish_deadline;

    uint64_t stacked;
    unsigned progress; /* pages of the first batch */
    enum fanfold_condition condition;
    char *reason;
    GQueue notes;
};

#define HOPPER_LOCKED(hopper)                                                                      \
    g_autoptr(GMutexLocker) locker G_GNUC_UNUSED = g_mutex_locker_new(&(hopper)->lock)

void hopper_init(struct hopper *hopper, struct fanfold_printer *printer, const char *folder,
                 const char *uri);
void hopper_destroy(struct hopper *hopper);

/* These need the lock. */

void hopper_add_note(struct hopper *hopper, const struct fanfold_group *group,
                     enum fsi_severity severity, const char *text);
void hopper_set_wish(struct hopper *hopper, enum wish wish, unsigned grace_ms);
/* Drops all but the first `keep` batches. */
void hopper_drop(struct hopper *hopper, unsigned keep);

/* These take it. */

/* Has the FSA ask for the status. */
void hopper_wake(struct hopper *hopper);
bool hopper_write_journal(struct hopper *hopper, GError **error);
