/* What a group takes from its outputs' attributes: its set-up, disposition and rank. */
#pragma once

#include "spool/queue/groups.h"

#define MOST_PRIORITY 255

/* What outputs must share to be in one group, as the catalogue has it but for its last field. */
char *setup_of(const struct spool *spool, const struct fanfold_attrs *output);
/* The whole of it, for a group of these outputs. */
char *setup_of_group(const struct spool *spool, GPtrArray *outputs);
/* Fills in the group's fields from `class` to `wants_3800`. */
void setup_load(struct group *group, const char *setup);

enum disposition setup_disposition(const struct spool *spool, const struct fanfold_attrs *output,
                                   bool abnormal);
int setup_rank(const struct fanfold_attrs *output);
