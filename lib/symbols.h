/* The rules of the symbol service. A program outside a job applies them to its own tables; inside
 * a job step the server does, so a request and its reply are messages either way. */
#pragma once

#include "lib/wire.h"

#include <fanfold/symbols.h>

/* The variable by which a step's processes name it to the server. */
#define STEP_VARIABLE "FANFOLD_STEP"

#define SYMBOL_USER_DATA "SYS_CORR_USRDATA"
#define SYMBOL_NOTIFY "SYS_JOB_NOTIFY"
#define SYMBOL_CURRENT_JOB "SYS_CORR_CURRJOB"
#define SYMBOL_LAST_JOB "SYS_CORR_LASTJOB"
#define SYMBOL_LAST_JOB_ID "SYS_LASTJOBID"

/* A table of names to values, which owns both. */
GHashTable *symbols_new(void);
void symbols_set(GHashTable *table, const char *name, const char *value);
/* Sets each symbol of `from`, which may be NULL. */
void symbols_set_all(GHashTable *table, GHashTable *from);
/* Its names in order. Free the array alone. */
GPtrArray *symbols_names(GHashTable *table);

void message_add_symbols(struct message *message, const char *field, GHashTable *table);
GHashTable *message_symbols(const struct message *message, const char *field);

/* Whether JCL could use it. */
bool symbol_fits_jcl(const char *name, const char *value);
/* Whether this can be the user's part of a job correlator. */
bool symbol_is_user_data(const char *value);

enum symbol_operation {
    SYMBOL_CREATE,
    SYMBOL_UPDATE,
    SYMBOL_DELETE,
    SYMBOL_CLEAR,
    SYMBOL_EXTRACT
};

struct symbol_levels {
    GHashTable *task, *step;
    GHashTable *jcl; /* or NULL */
    bool may_clear;
};

/* The request has "operation", "options", and for each symbol a "name" and perhaps a "value". The
 * reply gets "return", "reason", "index", "why" and the symbols "found". */
void symbols_serve(const struct symbol_levels *levels, const struct message *request,
                   struct message *reply);
