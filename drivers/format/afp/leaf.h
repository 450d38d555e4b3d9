/* A logical page: its fields or records as they were read, which are drawn once for each copy. */
#pragma once

#include "drivers/format/afp/canvas.h"
#include "drivers/format/afp/formdef.h"
#include "drivers/format/afp/pagedef.h"

typedef struct leaf {
    struct bundle *fields; /* the page groups and TLEs before it, and then the page */
    struct scope *scope;
    const struct medium *medium;
    bool new_sheet;
    float width, height;
    unsigned level; /* how many page groups it is in */

    const struct pagedef *pagedef; /* of line data */
    const struct data_map *map;
    const struct resource *proof; /* an overlay or page segment that is printed by itself */

    GBytes *after; /* the restart point that follows it, or NULL */
} Leaf;

struct leaf *leaf_new(void);
/* Drops its references to the scope, and to the pools of the medium and the page definition. */
void leaf_free(struct leaf *leaf);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Leaf, leaf_free)

bool leaf_draw(const struct leaf *leaf, const struct canvas *canvas, const struct side *side,
               GError **error);

/* Adds a bookmark for each of its page groups and TLEs. */
void leaf_mark(const struct leaf *leaf, const struct canvas *canvas);
