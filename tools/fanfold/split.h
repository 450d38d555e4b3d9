/* `submit --split`: a saved printer file becomes the jobs that are in it. */
#pragma once

#include "lib/split/separators.h"

#include <fanfold/client.h>

/* Prints each job's id once the job is on disk. `attrs` goes over what the separators say. After
 * a failure the jobs so far stay. */
bool split_file(struct fanfold *client, int fd, const char *name, const struct fanfold_attrs *attrs,
                const struct separators *separators, GError **error);
