/* The writer's life: it works, waits, and heeds signals. */
#pragma once

#include "tools/fanfold/writer/work.h"

struct loop {
    struct work work;
    struct fanfold_filter options; /* the criteria on the command line */
    const char *selection;         /* the file with more, or NULL */
    bool once;
};

/* Gives the exit status. */
int loop_run(struct loop *loop);
