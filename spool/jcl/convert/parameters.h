/* A statement's parameters: an array of struct parameter, and the checks that all statements share.
 * A check that fails adds an error to the plan. */
#pragma once

#include "spool/jcl/convert/plan.h"

#define parameters_at(list, index) (&g_array_index(list, struct parameter, index))

GArray *parameters_new(void);

/* NULL if it is absent, or has been given no value. */
const struct parameter *parameters_get(GArray *list, const char *key);
/* Positional parameter `index`, or NULL. */
const struct parameter *parameters_positional(GArray *list, unsigned index);

void parameters_remove(GArray *list, const char *key);
/* Adds it, in place of any with its key. */
void parameters_put(GArray *list, const struct parameter *parameter);

/* Whether `word` is one of `words`, which have blanks between them. */
bool is_among(const char *word, const char *words);

/* Upper case only, which text_is_name does not ask. */
bool is_jcl_name(const char *text);

bool parameter_refuse(struct plan *plan, const struct parameter *parameter, const char *mend);
/* For a keyword that is not among `keywords`, nor an output attribute if `attributes`. */
bool parameter_unknown(struct plan *plan, const struct parameter *parameter, const char *keywords,
                       bool attributes);

/* Its unquoted items, made up to `count` with empty ones. */
GStrv parameter_items(struct plan *plan, const struct parameter *parameter, unsigned count);
bool parameter_number(struct plan *plan, const struct parameter *parameter, const char *text,
                      unsigned most, unsigned *number);
/* The index of `text` among `choices`, or -1. */
int parameter_choice(struct plan *plan, const struct parameter *parameter, const char *text,
                     const char *choices);
/* TIME=(minutes,seconds), in seconds; 0 for no limit. */
unsigned parameter_time(struct plan *plan, const struct parameter *parameter);
/* Its value as text: without apostrophes, and with && as &. */
char *parameter_text(const struct parameter *parameter);

bool parameter_set_attribute(struct plan *plan, const struct parameter *parameter,
                             struct fanfold_attrs *attrs, const char *name, const char *value);
