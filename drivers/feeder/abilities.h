/* What a printer can do, and the ticket that follows from it for a run of pages. */
#pragma once

#include "drivers/render/output/ticket.h"

#include <glib.h>

/* Filled in once, and from then on only read, by any thread that holds a reference. */
typedef struct abilities {
    struct dialect dialect;
    bool duplex;
    GArray *loaded;  /* of struct medium, the default first; never empty */
    GArray *offered; /* of struct medium; if empty, any size will do */
    GPtrArray *trays, *bins;
    bool any_tray; /* trays and bins cannot be listed, and any name is passed on */
} Abilities;

struct abilities *abilities_new(void);
struct abilities *abilities_ref(struct abilities *abilities);
void abilities_unref(struct abilities *abilities);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Abilities, abilities_unref)

/* What the output asks for. Pages that differ in this cannot share a job. */
struct setup {
    int width, height; /* as in struct medium; 0 for whatever is loaded */
    char tray[KEYWORD_SIZE], bin[KEYWORD_SIZE];
    enum fanfold_duplex duplex;
    bool sides_asked;
};

/* Fills in all of the ticket but its title and owner. Adds a sentence to `warnings` for each
 * thing that is asked for and cannot be had. */
void abilities_choose(const struct abilities *abilities, const struct setup *setup,
                      struct ticket *ticket, GPtrArray *warnings);
