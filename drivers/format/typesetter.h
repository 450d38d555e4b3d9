/* Sets print lines on a page: overprinting, INDEX and LINDEX, and what OVERFLOW makes of a line
 * that is too long. It knows nothing of paper motion. */
#pragma once

#include "drivers/format/form.h"
#include "lib/carriage.h"

/* `form` and `faults` must outlast it. */
struct typesetter *typesetter_new(const struct form *form, const struct fanfold_attrs *attrs,
                                  struct faults *faults);
void typesetter_free(struct typesetter *typesetter);

/* Begins a page, and drops any line that is not finished. */
void typesetter_begin_page(struct typesetter *typesetter);
/* The reference goes to the caller. */
struct fanfold_page *typesetter_end_page(struct typesetter *typesetter);

/* Strikes text on the line being set, which is line `line` of the form (from 0). */
void typesetter_strike(struct typesetter *typesetter, unsigned line, const struct line_text *text,
                       const struct chars *chars);

/* Draws the line, less the `*wrapped` columns that earlier lines have taken. False if it wraps:
 * `*wrapped` has grown, and the rest needs another call. Else `*wrapped` is 0 again. */
bool typesetter_finish_line(struct typesetter *typesetter, unsigned line, uint32_t *wrapped);
