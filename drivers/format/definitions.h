/* The text form of FCBs, trains, character arrangement tables and copy modifications: statements
 * such as `FCB(PAY) LPI=8,CH1=4`, in the grammar of the configuration. */
#pragma once

#include "drivers/format/library.h"

struct definition_kind {
    const char *verb;   /* "FCB" */
    const char *ending; /* of the files that hold such statements: ".fcb" */
    const char *what;   /* in messages */
};

struct statement {
    const char *path; /* lasts as long as the library */
    unsigned line;
    char *operands;
};

/* The statements that define `name`, from the first file that has any: an array of pointers to
 * struct statement, which is empty if there is no such file. NULL if a file cannot be read. */
GPtrArray *definition_find(struct library *library, const struct definition_kind *kind,
                           const char *name, GError **error);

/* Calls `each` for every statement of the files with that ending, in search order, until it
 * fails. The verb and the names are in upper case. */
bool definition_each(struct library *library, const char *ending,
                     bool (*each)(void *context, const char *verb, char **names,
                                  const struct statement *statement, GError **error),
                     void *context, GError **error);

/* Fails with FANFOLD_NOT_FOUND, listing the names that there are with those in `more` (or NULL). */
void definition_missing(struct library *library, const struct definition_kind *kind,
                        const char *name, GPtrArray *more, GError **error);

struct keyword {
    const char *name; /* NULL ends a table */
    /* `items` has one at least. `variant` tells apart the keywords that share a function. */
    bool (*set)(void *target, unsigned variant, char **items, GError **error);
    unsigned variant;
    bool takes_list;
};

/* Sets each keyword of the statement. An error gets the file, the line and the keyword. */
bool statement_apply(const struct statement *statement, const struct keyword *keywords,
                     void *target, GError **error);

/* Puts the statement's place in front of the error, and is false. */
bool statement_blame(const struct statement *statement, GError **error);

bool item_number(const char *item, unsigned least, unsigned most, unsigned *number, GError **error);

/* Whether the item is `yes`; it fails unless it is that or `no`. */
bool item_either(const char *item, const char *yes, const char *no, bool *is_yes, GError **error);
