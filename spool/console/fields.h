/* Filters and displays. A printer, job or group is shown as a list of "KEY=value" items, and an
 * operand such as /FORMS=STD or AGE>7 picks by those same items. */
#pragma once

#include "spool/console/request.h"

typedef struct filter {
    char *keyword;
    char relation; /* '=', '<', '>', or '!' for "is not" */
    char *value;
} Filter;

/* NULL if the operand is no comparison. It may start with a slash. */
struct filter *filter_read(const struct operand *operand);
void filter_free(struct filter *filter);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Filter, filter_free)

/* Gives the filter the full spelling of its keyword, which must be in `keywords`: each of those
 * is the full spelling and any short forms, as "QUEUE|Q|CLASS". NULL ends them. */
bool filter_check(struct filter *filter, const char *const *keywords, GError **error);
/* The full spelling alone, or NULL. */
char *fields_spell(const char *word, const char *const *keywords);

bool filters_pass(const GPtrArray *filters, const GPtrArray *items);
