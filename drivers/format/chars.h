/* What characters look like: the 3800's character arrangement tables (CHARS) and the 1403's
 * print trains (UCS). Both are defined in the libraries, by the same keywords. */
#pragma once

#include "drivers/format/library.h"
#include "lib/codepage.h"

#include <fanfold/page.h>

enum chars_kind {
    CHARS_TABLE,
    CHARS_TRAIN
};

struct chars {
    const struct fanfold_font *font;
    const struct fanfold_font *bold; /* for a character that is struck twice */
    float size, pitch;               /* in points */
    bool fold;                       /* lower case prints as upper case */
    bool upper_only;                 /* lower case is a data check */
    bool underscore;
    bool plain;           /* all of ASCII prints as it is */
    char ascii[128];      /* what each prints as, if that is printable ASCII too; else 0 */
    const char *graphics; /* all that it can print; NULL if it has every character */
    GHashTable *slugs;    /* what each character that it knows prints as; or NULL */
};

/* The result lives in `pool`. `codepage` is the data's. A train's name serves for a table too.
 * An unknown name is FANFOLD_NOT_FOUND, with a list of those there are. */
struct chars *chars_load(struct library *library, enum chars_kind kind, const char *name,
                         const struct codepage *codepage, struct fanfold_pool *pool,
                         GError **error);

/* The 1403's standard train: every character, at 10 to the inch. */
struct chars *chars_standard(struct fanfold_pool *pool);

/* Makes lower case print as upper case, as UCS=(name,FOLD) does. */
void chars_fold(struct chars *chars);

/* What prints for `character`; 0 for a data check. */
gunichar chars_slug(const struct chars *chars, gunichar character);
