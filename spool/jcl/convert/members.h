/* The library members that a job uses, and its JCLLIB statement, which says where they are. */
#pragma once

#include "spool/jcl/convert/convert.h"
#include "spool/jcl/convert/reading.h"

typedef struct members Members;

struct members *members_new(const struct conversion *conversion, struct plan *plan);
void members_free(struct members *members);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Members, members_free)

void members_read_jcllib(struct members *members, struct reading *reading);

/* The member that the parameter's value names, which is read once. NULL after an error, which
 * calls it a `kind`. */
const struct source *members_find(struct members *members, const struct parameter *name,
                                  const char *kind);
