/* Page mode, as the rest of the formatters sees it: AFP data sets, PDF data sets and overlays. */
#pragma once

#include "drivers/format/library.h"

#include <fanfold/format.h>

/* Each makes every side once for each pass, whatever the pass says, and has no separators: copy
 * groups, FLASH, OVERLAY and copy marks are the caller's, who may add items to the pages. They
 * obey DUPLEX and FORMSIZE. A restart point takes AFP_MOST_RESTART_BYTES at most. */
#define AFP_MOST_RESTART_BYTES 448

/* For DATATYPE=AFP, and for line data with a PAGEDEF or FORMDEF. */
extern const struct fanfold_formatter afp_formatter;

/* For DATATYPE=PDF. */
extern const struct fanfold_formatter afp_pdf_formatter;

/* The library's overlay of that name, at its own size: an AFP overlay, a PNG or JPEG (at the
 * resolution that it states, else 240 to the inch), or the first page of a PDF. Its key is a hash
 * of its content, and the reference to its pool is the caller's. `*is_picture` (or NULL) tells
 * whether it is a PNG or JPEG. What it cannot draw is reported to `source`, which may be NULL. */
struct fanfold_page *afp_overlay_load(struct library *library, const char *name,
                                      struct fanfold_source *source, bool *is_picture,
                                      GError **error);
