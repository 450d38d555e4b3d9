/* Puts the values of symbols in place of their names, in statements and in in-stream data. */
#pragma once

#include "lib/error.h"

struct symbol_source {
    const char *(*find)(void *context, const char *name); /* NULL if it is not defined */
    void *context;
};

/* Appends a statement's operands to `out`. For each byte appended, `origins` (or NULL) gets the
 * offset in `text` that it came from, as an unsigned. Values are searched for symbols in their
 * turn; FANFOLD_LIMIT, with `*place` set, if that has no end. */
bool substitute_operands(const char *text, const struct symbol_source *symbols, GString *out,
                         GArray *origins, size_t *place, GError **error);

/* Appends a record of data to `out`. Blanks shrink or grow so that what follows them keeps its
 * column, as far as one blank allows. False, with nothing appended, if it has no symbol. */
bool substitute_record(const char *text, size_t length, const struct symbol_source *symbols,
                       GString *out);

/* The system symbols that go by the clock, such as YYMMDD and LHHMMSS, and those that name
 * `system`. It adds them to a table of allocated texts. */
void substitute_add_system_symbols(GHashTable *symbols, const char *system);
