/* The restart points that are kept for a data set. They thin out as it grows, so memory does
 * not. */
#pragma once

#include "fss/fsa/state.h"

/* Keeps the marks if they are of this transmission; else starts again with one for page 0. */
void marks_select(struct work *work, unsigned transmission, unsigned spacing);

/* The last one at or before `page`. It lasts until the marks change. */
const struct mark *marks_nearest(const struct work *work, uint64_t page);

/* Whether the last one is far enough behind for another. */
bool marks_wanted(const struct work *work, uint64_t page);

/* In place of those at its page and beyond. */
void marks_add(struct work *work, const struct mark *mark);

void marks_drop(struct work *work);
