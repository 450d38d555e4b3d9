/* The catalogue's jobs, groups and data sets, as the public structs and filters have them. */
#pragma once

#include "lib/wire.h"
#include "spool/access.h"
#include "spool/devices/devices.h"

#include <fanfold/status.h>

/* Why it is held, or why no printer will select it; else NULL. */
char *group_explain(struct devices *devices, const struct group *group);

bool filter_takes_job(const struct fanfold_filter *filter, const struct job *job);
/* By what all groups of one set-up share; and by the rest. */
bool filter_takes_setup(const struct fanfold_filter *filter, const struct group *group);
bool filter_takes_group(const struct fanfold_filter *filter, const struct group *group);
/* Whether it asks anything of output. */
bool filter_is_on_output(const struct fanfold_filter *filter);

/* Each gives a row. `attrs`, `reason` and `group` may be NULL. */
struct message *describe_printer(const struct server *server, const struct caller *caller,
                                 const struct printer_view *view);
struct message *describe_job(const struct spool *spool, const struct job *job,
                             const struct fanfold_attrs *attrs);
struct message *describe_group(const struct group *group, const char *reason);
struct message *describe_dataset(const struct spool *spool, const struct job *job,
                                 const struct dataset *dataset, const struct group *group,
                                 const struct fanfold_attrs *attrs);
