/* A sheet: the pages that a medium map puts on it, and the sides of each of its copies. */
#pragma once

#include "drivers/format/afp/leaf.h"

/* All zeros is an empty one. */
struct sheet {
    struct leaf *leaves[MEDIUM_MOST_PAGES];
    size_t count;
    /* The side that comes next. */
    size_t subgroup;
    unsigned copy;
    bool back;
};

void sheet_clear(struct sheet *sheet);

bool sheet_is_full(const struct sheet *sheet);
/* Whether the leaf goes on this sheet, which is not full, or must begin another. */
bool sheet_takes(const struct sheet *sheet, const struct leaf *leaf);

/* Draws the coming side. `size` is that of the form, or zero to find one that suits. */
struct fanfold_page *sheet_draw(const struct sheet *sheet, struct point size, struct notes *notes,
                                GError **error);

/* Goes on to the next side. After the last, the sheet is empty. */
void sheet_advance(struct sheet *sheet);
