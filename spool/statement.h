/* One initialization statement, and the check of its operands. */
#pragma once

#include "lib/attrs.h"
#include "lib/operands.h"

#include <fanfold/plugin.h>

typedef struct statement {
    char *name;          /* in upper case. PRT1, PRINTER1 and PRT(1) are PRT with subscript 1 */
    char *subscript;     /* in upper case; NULL if there is none */
    GPtrArray *operands; /* struct operand; a keyword given twice counts as last given */
    GPtrArray *places;   /* "file:line" for each operand */
    char *place;         /* of the statement */
    char *folder;        /* where relative paths start */
} Statement;

/* One statement by itself, as in `$ADD PRT9,DRIVER=1403` or `$T PRT1,CLASS=B`. */
struct statement *statement_parse(const char *text, GError **error);
/* The same, with the offset of the fault on an error. */
struct statement *statement_parse_at(const char *text, size_t *fault, GError **error);
void statement_free(struct statement *statement);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Statement, statement_free)

/* Moves the operands of `later` to `statement`, in place of those with the same keyword. */
void statement_merge(struct statement *statement, struct statement *later);

/* Checks the operands against `keywords` and gives their values, with presets filled in. If
 * `attributes` is not NULL, other operands may be attributes of the table, and go there. With a
 * NULL statement it gives the presets alone. Errors name the file and the line. */
struct fanfold_attrs *statement_read(const struct statement *statement,
                                     const struct fanfold_parameter *keywords,
                                     struct fanfold_attrs *attributes, GError **error);

/* Puts the place of `keyword` (or, if it is NULL or absent, of the statement) before *error's
 * message. Returns false. */
bool statement_blame(const struct statement *statement, const char *keyword, GError **error);
