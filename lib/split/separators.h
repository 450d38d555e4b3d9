/* Knows the lines of separator pages, and reads a job's facts from them. */
#pragma once

#include "lib/attrs.h"

#define SEPARATOR_KINDS "AUTO|MVS|ZOS|VM|NONE"

struct separator_kind {
    GRegex *start, *end, *fields; /* any may be NULL */
    const char *lead; /* how START and END lines begin, after blanks; NULL if in any way */
    bool end_is_last; /* nothing follows the END lines on their page */
    bool two_headers; /* the page before the header may belong to it */
};

/* `kinds` is one of SEPARATOR_KINDS. The patterns are the user's own; any may be NULL. */
struct separator_settings {
    const char *kinds, *start, *end, *fields;
};

typedef struct separators Separators;

struct separators *separators_new(const struct separator_settings *settings, GError **error);
void separators_free(struct separators *separators);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Separators, separators_free)

enum separator_role {
    SEPARATOR_NONE,
    SEPARATOR_START,
    SEPARATOR_END
};

/* If the line, in UTF-8, starts or ends a job, this gives its kind and its facts, to be freed. */
enum separator_role separators_match(const struct separators *separators, const char *text,
                                     size_t length, const struct separator_kind **kind,
                                     struct fanfold_attrs **facts);

/* Adds the facts that a further line of a separator page gives. Earlier ones stand. */
void separators_read(const struct separator_kind *kind, const char *text, size_t length,
                     struct fanfold_attrs *facts);
