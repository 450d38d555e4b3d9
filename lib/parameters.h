/* Checks keywords against a table of struct fanfold_parameter: a plugin's, or a statement's. */
#pragma once

#include "lib/attrs.h"

#include <fanfold/plugin.h>

/* `table` may be NULL. */
const struct fanfold_parameter *parameters_find(const struct fanfold_parameter *table,
                                                const char *name);

/* Checks `value`, written as an operand, and puts it in `values`. A relative path starts at
 * `folder` (NULL: the current one). A text or path in parentheses is a list. */
bool parameters_set(struct fanfold_attrs *values, const struct fanfold_parameter *parameter,
                    const char *value, const char *folder, GError **error);

/* Adds the presets, and fails if a required one is missing. */
bool parameters_finish(struct fanfold_attrs *values, const struct fanfold_parameter *table,
                       GError **error);

/* Fails for a keyword that is not in `table`, with the likeliest mend. */
bool parameters_refuse(const struct fanfold_parameter *table, const char *name, GError **error);
