/* `submit --split`: a saved printer file becomes the jobs that are in it. */
#pragma once

#include "lib/split/separators.h"
#include "tools/fanfold/command.h"

/* Prints each job's id once the job is on disk, and gives the exit status. `attrs` goes over what
 * the separators say. After a failure the jobs so far stay. */
int split_files(const struct command *command, char *const *paths,
                const struct fanfold_attrs *attrs, const struct separator_settings *settings);
