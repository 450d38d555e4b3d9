/* The JCL symbols of a job while it is converted: SET, the parameters of procedures, and EXPORT. */
#pragma once

#include "spool/jcl/convert/parameters.h"

typedef struct values Values;

/* `passed` are as if they were exported and set before the JOB statement. */
struct values *values_new(struct plan *plan, GHashTable *passed, GHashTable *system);
void values_free(struct values *values);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Values, values_free)

/* For a struct symbol_source. */
const char *values_find(void *values, const char *name);

void values_set(struct values *values, const struct parameter *parameter);
void values_export(struct values *values, const struct parameter *symlist);

/* A procedure's own symbols last from enter to leave. The caller's come first, and a default does
 * not replace one. One that the caller gave and the procedure did not use is an error. */
void values_enter(struct values *values);
void values_give(struct values *values, const struct parameter *parameter, bool is_default);
void values_leave(struct values *values);
