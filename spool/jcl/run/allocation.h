/* A step's data sets as files: found or made before it runs, and kept or deleted after. */
#pragma once

#include "spool/jcl/run/running.h"

/* False, after a message, for a JCL error. Either way the step must be deallocated. */
bool allocate_step(struct run *run);
void deallocate_step(struct run *run);

bool dd_is_allocated(const struct dd *dd);
/* For a DD that is a file: opens it with the submitter's rights, or gives -1. */
int allocation_open(struct run *run, const struct dd *dd, int flags, GError **error);
/* Its absolute path, once it is allocated. */
char *allocation_path(struct run *run, const struct dd *dd);

/* What is known of a DD's data, for lib/input: its own keywords, over what the job said before. */
struct fanfold_attrs *allocation_hints(struct run *run, const struct dd *dd);
void allocation_remember(struct run *run, const struct dd *dd, const struct fanfold_attrs *attrs);
