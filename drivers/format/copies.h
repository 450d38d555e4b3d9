/* What makes one copy of a page differ from another, in line mode and page mode alike: copy
 * groups, FLASH, OVERLAY, MODIFY and copy marks. It stands over a formatter that makes each page
 * once. */
#pragma once

#include "drivers/format/form.h"

/* Pages as the data has them. */
struct originals {
    const struct fanfold_formatter *formatter;
    void *state;
    const struct form *form; /* NULL in page mode */
};

/* The originals stay the caller's, and must outlast it. */
struct copies *copies_new(const struct originals *originals, const struct model *model,
                          struct fanfold_source *source, struct library *library, GError **error);
void copies_free(struct copies *copies);

/* As in struct fanfold_formatter. */
enum fanfold_result copies_begin(struct copies *copies, const struct fanfold_pass *pass,
                                 const void *restart, size_t restart_size);
enum fanfold_result copies_next_page(struct copies *copies, struct fanfold_page **page);
size_t copies_mark(struct copies *copies, uint8_t restart[FANFOLD_MOST_RESTART_BYTES]);
