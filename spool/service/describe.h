/* The catalogue's jobs, groups and data sets, as the public structs and filters have them. */
#pragma once

#include "lib/wire.h"
#include "spool/queue/groups.h"

#include <fanfold/status.h>

/* READY, SELECTED or HELD. */
const char *group_state_name(const struct group *group);

bool filter_takes_job(const struct fanfold_filter *filter, const struct job *job);
/* By what all groups of one set-up share; and by the rest. */
bool filter_takes_setup(const struct fanfold_filter *filter, const struct group *group);
bool filter_takes_group(const struct fanfold_filter *filter, const struct group *group);
/* Whether it asks anything of output. */
bool filter_is_on_output(const struct fanfold_filter *filter);

/* Each gives a row. `attrs`, `reason` and `group` may be NULL. */
struct message *describe_job(const struct spool *spool, const struct job *job,
                             const struct fanfold_attrs *attrs);
struct message *describe_group(const struct group *group, const char *reason);
struct message *describe_dataset(const struct spool *spool, const struct job *job,
                                 const struct dataset *dataset, const struct group *group,
                                 const struct fanfold_attrs *attrs);
