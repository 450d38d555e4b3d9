/* The operand grammar that JCL, the configuration and operator commands share:
 * `A,KEY=value,KEY=(a,(b,c)),KEY='it''s'`. */
#pragma once

#include "lib/error.h"

#define OPERANDS_MOST_DEPTH 8

struct operand {
    char *key;     /* in upper case; NULL for a positional operand */
    char *value;   /* as written, with its apostrophes and parentheses */
    size_t offset; /* where the operand starts in the text */
};

/* Splits at the commas outside apostrophes and parentheses, and trims blanks. The array holds
 * struct operand pointers. On an error `*place` (if not NULL) is the offset of the fault. */
GPtrArray *operands_parse(const char *text, size_t *place, GError **error);

/* 'it''s' gives it's. A value without apostrophes is copied. */
char *operand_unquote(const char *value);

/* Adds apostrophes if the value would not be read back as one item without them. */
char *operand_quote(const char *value);

/* The unquoted items of a list, with or without its parentheses. Inner lists are flattened. */
GStrv operand_items(const char *value, GError **error);
