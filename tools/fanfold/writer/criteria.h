/* What the writer selects: its options, and over them a file that is read again on SIGHUP. */
#pragma once

#include "tools/fanfold/filter.h"

/* Makes `filter` anew from `options` and the file at `path` (or NULL). After
 * a failure it is as it was. */
bool criteria_read(struct fanfold_filter *filter, const struct fanfold_filter *options,
                   const char *path, GError **error);

/* Such as "CLASS=X,Y FORMS=RED". It is empty if there are no criteria. */
char *criteria_describe(const struct fanfold_filter *filter);
