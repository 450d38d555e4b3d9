/* The form and page definitions in force at a place in a data set, and its medium map. */
#pragma once

#include "drivers/format/afp/formdef.h"
#include "drivers/format/afp/pagedef.h"

/* How many of the medium maps that stand between pages can still be invoked. */
#define SETUP_OWN_MAPS 8

/* What a restart needs. */
struct setup_place {
    uint64_t own_maps[SETUP_OWN_MAPS]; /* their records, the latest first; or 0 */
    uint64_t own_medium;               /* the record of the one in use, or 0 */
    uint32_t medium;                   /* else which of the form definition's */
};

/* Begin with zeros, but for the first three. Definitions are read when they are first needed. */
struct setup {
    const struct fanfold_attrs *attrs;
    struct setup_place *at;
    struct scope *scope; /* the caller's to change, with setup_forget */

    bool has_looked; /* for a form definition */
    struct formdef *formdef, *plain, *for_lines;
    struct formdef *own_maps[SETUP_OWN_MAPS], *own_medium;
    struct pagedef *pagedef;
};

/* Drops the definitions and maps. It does not change the place. */
void setup_forget(struct setup *setup);

const struct pagedef *setup_pagedef(struct setup *setup, GError **error);

/* The medium map for a page, or for a page of line data. */
const struct medium *setup_medium(struct setup *setup, bool for_lines, GError **error);

/* Takes `map`, which goes from a BMM to its End. With `in_use` it is not for later, but for now. */
bool setup_add_map(struct setup *setup, struct bundle *map, bool in_use, GError **error);

/* `*known` is false, and nothing changes, if there is no form definition to look in. */
bool setup_choose_medium(struct setup *setup, const struct map_action *action, bool *known,
                         GError **error);
