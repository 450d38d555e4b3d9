/* Line mode: the carriage of a 1403 or 3800, which turns records into pages. */
#pragma once

#include "drivers/format/form.h"

/* The state for the callbacks of line_mode_formatter, whose `close` frees it. `form` must outlast
 * it. NULL on failure. */
void *line_mode_open(struct fanfold_source *source, const struct form *form, GError **error);

/* It has `begin`, `next_page`, `mark` and `close`, makes each page once in a pass, and can restart
 * at every page. */
extern const struct fanfold_formatter line_mode_formatter;
