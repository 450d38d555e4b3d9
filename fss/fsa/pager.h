/* Makes the page at any position: from the formatter, or a separator. One data set is open at a
 * time. A failure here means that the data set is unprintable. */
#pragma once

#include "fss/fsa/state.h"

/* After this, work->copies is known. */
enum fanfold_result pager_open(struct fsa *fsa, struct work *work);
/* If it is this work that is open; with NULL, whichever is. */
void pager_close(struct fsa *fsa, const struct work *work);

/* The page that follows `at`, and the position after it; FANFOLD_END if its phase has no more.
 * `afresh` is false for a page that has been made before, and must come out the same. */
enum fanfold_result pager_page(struct fsa *fsa, struct work *work, const struct position *at,
                               bool afresh, struct fanfold_page **page, struct position *after);

/* Finds position->page within its transmission, and sets position->record. FANFOLD_END if no page
 * follows it; the position is then the end. */
enum fanfold_result pager_find(struct fsa *fsa, struct work *work, struct position *position);

/* Whether the pages before `position` now take more records than they did when it was noted, as
 * they can with another FCB or form. To go on from it would leave those records out. */
bool pager_overshoots(struct fsa *fsa, struct work *work, const struct position *position);
