/* The configuration: JES2 initialization statements. It does not change once read. */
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

struct config *config_new(void);
void config_free(struct config *config);

/* Each adds statements. Those with the same name and subscript become one. */
bool config_read_file(struct config *config, const char *path, GError **error);
bool config_read_text(struct config *config, const char *text, size_t length, const char *name,
                      const char *folder, GError **error);

/* Drops every statement whose name is not in `names`. */
void config_keep(struct config *config, const char *const *names);

/* The statements of that name (NULL: all), in order. Free the array alone. */
GPtrArray *config_statements(const struct config *config, const char *name);
/* One statement, or NULL. */
const struct statement *config_statement(const struct config *config, const char *name,
                                         const char *subscript);

/* One statement by itself, as in `$ADD PRT9,DRIVER=1403` or `$T PRT1,CLASS=B`. */
struct statement *statement_parse(const char *text, GError **error);
void statement_free(struct statement *statement);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Statement, statement_free)

/* Checks the operands against `keywords` and gives their values, with presets filled in. If
 * `attributes` is not NULL, other operands may be attributes of the table, and go there. With a
 * NULL statement it gives the presets alone. Errors name the file and the line. */
struct fanfold_attrs *statement_read(const struct statement *statement,
                                     const struct fanfold_parameter *keywords,
                                     struct fanfold_attrs *attributes, GError **error);

/* Puts the place of `keyword` (or, if it is NULL or absent, of the statement) before *error's
 * message. Returns false. */
bool statement_blame(const struct statement *statement, const char *keyword, GError **error);
