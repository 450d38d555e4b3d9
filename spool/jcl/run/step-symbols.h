/* The symbols of a running step, and the way in for the requests of its programs.
 *
 * The initiator holds the lock for as long as it works on the step, and lets go only while it waits
 * for the program. So a request sees the step at rest, and may work on it in its turn. */
#pragma once

#include "lib/symbols.h"
#include "spool/jcl/jobs/tickets.h"

typedef struct step_symbols {
    GMutex lock;
    char *token; /* the value of STEP_VARIABLE */
    bool open;
    struct ticket *ticket;
    GHashTable *step, *jcl;
    GHashTable *all; /* see step_symbols_all */
    bool may_clear;

    /* Optional. The first takes in what the program has written so far; the second hears that a
     * symbol has changed. */
    void (*settle)(void *context);
    void (*changed)(void *context);
    void *context;
} StepSymbols;

/* Takes `exported`. The caller holds the lock until it closes. */
struct step_symbols *step_symbols_open(struct jcl *jcl, struct ticket *ticket, GHashTable *exported,
                                       bool may_clear);
void step_symbols_close(struct jcl *jcl, struct step_symbols *symbols);

/* For a request: waits for the lock, and settles the step. */
struct step_symbols *step_symbols_enter(struct jcl *jcl, const char *token, GError **error);
void step_symbols_leave(struct step_symbols *symbols);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(StepSymbols, step_symbols_leave)

/* The step's symbols over the exported ones. The table never changes, and lasts until a symbol
 * does. */
GHashTable *step_symbols_all(struct step_symbols *symbols);

/* Sets SYS_LASTJOBID and SYS_CORR_LASTJOB; with NULL, to nothing. */
void step_symbols_submitted(struct step_symbols *symbols, const struct ticket *ticket);

/* Serves a request of lib/symbols.h that has the caller's "task" symbols, and gives them back. */
void step_symbols_serve(struct step_symbols *symbols, const struct message *request,
                        struct message *reply);
