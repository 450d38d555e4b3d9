/* Takes one job's output off the spool and writes it. */
#pragma once

#include "tools/fanfold/writer/routines.h"

#include <fanfold/select.h>
#include <signal.h>

#define WORK_MOST_GROUPS 32 /* in one job's file */

struct work {
    const char *name;
    struct layout layout;
    struct target target;
    struct routine output, separator;
    bool makes_copies;
    GHashTable *named; /* a writer name, to its routine_function */
    const volatile sig_atomic_t *is_stopping;

    struct fanfold *client;
    /* A selector has one group, and a job's file may need several until it is safe. */
    struct fanfold_selector *selectors[WORK_MOST_GROUPS];
    struct fanfold_token separated; /* the job that the latest separator was for */
    unsigned held;                  /* groups that could not be written */
};

/* FANFOLD_PENDING if there is no output, and work_fd then says when to try again. */
enum fanfold_result work_next(struct work *work, const struct fanfold_filter *filter,
                              GError **error);
int work_fd(const struct work *work);

/* Gives back, unchanged, whatever is still selected. */
void work_disconnect(struct work *work);
