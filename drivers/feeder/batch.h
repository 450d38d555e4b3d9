/* A batch: the whole sheets, of one group and one set-up, that go to the printer as one job. */
#pragma once

#include "drivers/feeder/abilities.h"
#include "drivers/render/output/document.h"

#include <fanfold/driver.h>

typedef struct batch {
    const struct fanfold_group *group; /* gone once `dropped` is set */
    char *token, *title, *owner;
    struct setup setup;
    uint64_t first; /* the sequence of its first page in the group */
    unsigned most_pages;
    GPtrArray *pages;

    /* The rest is guarded by the hopper's lock. */
    struct document *document; /* NULL until it is prepared */
    GError *fault;             /* why it could not be prepared */
    unsigned failures;
    int dropped;
} Batch;

/* An empty batch that suits `page`. */
struct batch *batch_new(const struct fanfold_page *page, const struct fanfold_place *place,
                        unsigned most_pages);
struct batch *batch_ref(struct batch *batch);
void batch_unref(struct batch *batch);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Batch, batch_unref)

bool batch_suits(const struct batch *batch, const struct fanfold_page *page,
                 const struct fanfold_place *place);
void batch_add(struct batch *batch, const struct fanfold_page *page);
bool batch_is_full(const struct batch *batch);

/* The batch in the printer's language. It takes long, and needs no lock. */
struct document *batch_prepare(struct batch *batch, const struct abilities *abilities,
                               const char *folder, GError **error);

/* Whether its document still suits a printer that now has these abilities. */
bool batch_is_current(const struct batch *batch, const struct abilities *abilities);
