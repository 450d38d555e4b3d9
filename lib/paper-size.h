/* Sizes of paper, in points. */
#pragma once

#include "lib/error.h"

/* By a name such as LETTER or A4, in any case. */
bool paper_size_named(const char *name, float *width, float *height, GError **error);

/* A length such as 8.5, 8.5IN, 210MM, 21CM or 612PT. */
bool paper_length(const char *text, float *points, GError **error);
