/* Form definitions: their medium maps say how pages go onto sheets. */
#pragma once

#include "drivers/format/afp/scope.h"

#define MEDIUM_MOST_PAGES 8
#define SIDE_MOST_OVERLAYS 8

/* What an MMC does to one side of a copy. */
struct side {
    struct name overlays[SIDE_MOST_OVERLAYS];
    size_t overlay_count;
    bool hidden[256]; /* by suppression id */
    bool constant;    /* it takes no pages */
    uint8_t tray, duplex, n_up;
};

struct subgroup {
    unsigned copies;
    const struct side *sides[2]; /* the front and the back */
};

/* Where a page goes. */
struct slot {
    bool back;
    uint8_t partition; /* from 0 */
    bool constant;     /* it takes no page, but has its overlays */
    int modification;  /* the id of its PMC, or -1 */
    float x, y;
    unsigned angle;
};

struct medium {
    struct fanfold_pool *pool;
    struct name name;
    const char *label;
    struct span fields;       /* for its MSU and PMCs */
    struct measures measures; /* the size may be 0 */
    bool wide;                /* its x axis runs along the long edge */
    bool read_turned;         /* its text runs down, so the reader turns the sheet */
    enum fanfold_duplex duplex;
    unsigned n_up;
    struct subgroup *subgroups;
    size_t subgroup_count;
    struct slot slots[MEDIUM_MOST_PAGES];
    size_t slot_count;
    size_t capacity; /* the pages on a sheet */
};

struct formdef {
    struct fanfold_pool *pool;
    const char *label;
    struct medium *media;
    size_t count;
};

/* Each gives the caller a reference to the result's pool. `duplex` is the DUPLEX attribute, which
 * goes before what the maps say, or NULL. */

/* The inline or library resource of that name, or else a built-in one. */
struct formdef *formdef_load(struct scope *scope, const char *name, const char *duplex,
                             GError **error);
struct formdef *formdef_read(const struct resource *resource, const char *duplex, GError **error);
/* A medium map that stands between the pages of a document. It takes `bundle`. */
struct formdef *formdef_of_map(struct bundle *bundle, const char *duplex, GError **error);
/* One page a side, at its corner. */
struct formdef *formdef_plain(const char *duplex);

void formdef_free(struct formdef *formdef);

/* Whether the side hides the text of a page definition that has this suppression name. */
bool medium_hides(const struct medium *medium, const struct side *side, const struct name *name);
