/* The routines that write a data set or a separator: the standard ones, and users' own. */
#pragma once

#include "tools/fanfold/writer/records.h"
#include "tools/fanfold/writer/target.h"

#include <fanfold/writer.h>

typedef enum fanfold_result routine_function(const struct fanfold_writer_call *call);

/* With neither, it is the standard output routine. */
struct routine {
    routine_function *function;
    const char *command;
    bool is_separator;
};

/* The function `name` of a shared object, which stays loaded. */
routine_function *routine_load(const char *path, const char *name, GError **error);

/* What routines are run for. */
struct assignment {
    struct fanfold *client;
    const struct layout *layout;
    struct target *target;
    const struct fanfold_job_status *job;
    struct losses losses;
    bool output_failed; /* the fault is the writer's own, and not this job's */
};

bool routine_run(const struct routine *routine, struct assignment *assignment,
                 const struct fanfold_dataset_status *dataset, GError **error);
