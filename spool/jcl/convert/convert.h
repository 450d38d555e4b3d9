/* The converter: from a job's deck to its plan. The same conversion always gives the same plan, so
 * the spool keeps what went in, and a job is converted once more when it starts. */
#pragma once

#include "spool/jcl/convert/plan.h"

struct member {
    const char *library; /* for messages */
    const char *text;    /* with a line feed after each line */
};

struct conversion {
    const char *deck_name;
    unsigned first_line;
    char class, msgclass;        /* for a job that names none */
    GHashTable *passed, *system; /* symbols */

    /* Looks in the libraries of JCLLIB (paths below the folder of data sets), and then in the
     * PROCLIB of that name or NULL. What it gives lasts until the conversion ends. */
    bool (*find_member)(void *context, const char *const *jcllib, const char *proclib,
                        const char *name, struct member *member, GError **error);
    void *context;
};

/* `deck` is a descriptor of the job's JESJCLIN, and becomes the function's. It fails only if that
 * cannot be read: a job's own errors are in its plan. */
struct plan *convert_job(const struct conversion *conversion, int deck, GError **error);
