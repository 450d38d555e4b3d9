/* Attributes as the spool stores them and the wire carries them: a line of NAME=value each. */
#pragma once

#include "lib/error.h"

#include <fanfold/attrs.h>

typedef struct fanfold_attrs FanfoldAttrs;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(FanfoldAttrs, fanfold_attrs_free)

char *attrs_to_text(const struct fanfold_attrs *attrs);

/* Checks every value, so the text may come from anywhere. NULL is an empty set. */
struct fanfold_attrs *attrs_from_text(const char *text, GError **error);

/* Checks no value against the table: for parameters, and for what the server itself wrote. */
struct fanfold_attrs *attrs_from_plain_text(const char *text);

/* Sets an attribute of the table from a value as JCL has it, where a text has apostrophes. */
bool attrs_set_operand(struct fanfold_attrs *attrs, const char *name, const char *value,
                       GError **error);

/* The value, or `otherwise`. */
const char *attrs_get_or(const struct fanfold_attrs *attrs, const char *name,
                         const char *otherwise);

/* Whether item 0 is `value`. */
bool attrs_is(const struct fanfold_attrs *attrs, const char *name, const char *value);

/* Whether the data set can only be printed in page mode: AFP or PDF data, a PAGEDEF or FORMDEF. */
bool attrs_need_page_mode(const struct fanfold_attrs *attrs);

/* Whether it asks for something that a 3800 does and a 1403 ignores, such as CHARS. */
bool attrs_want_3800(const struct fanfold_attrs *attrs);

/* The size in points that MEDIA or FORMSIZE gives: a name (LETTER, A4...) or (width,height).
 * False if the attribute is absent. */
bool attrs_size(const struct fanfold_attrs *attrs, const char *name, float *width, float *height);
