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

/* The other way: one item as it is, and several in parentheses. Each is quoted if it must be. */
char *operand_list(const char *const *items);

/* Each reads an unquoted item. Errors say what was expected, for the caller to prefix. */
bool operand_number(const char *item, long least, long most, long *number, GError **error);
bool operand_flag(const char *item, bool *flag, GError **error);
/* Gives the one of `choices` ("A|B|C") that the item is, in any case. */
char *operand_choice(const char *item, const char *choices, GError **error);
