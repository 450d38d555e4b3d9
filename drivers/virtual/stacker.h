/* The end of the paper path. It writes pages to their groups' files, and counts them as stacked
 * once they are on disk. All that waits for the disk is done on a thread of its own. */
#pragma once

#include "drivers/render/pdf.h"

#include <fanfold/driver.h>

struct stacker;

struct stacker_status {
    uint64_t stacked;
    uint64_t unsynced; /* the rest of the pages that it has been given */
    int64_t due;       /* the monotonic time at which to poll again, or 0 */
};

struct stacker *stacker_new(struct fanfold_printer *printer, GError **error);
/* Leaves the files of groups that have not ended. */
void stacker_free(struct stacker *stacker);

/* As the driver's calls of these names. Each may fail with FANFOLD_PENDING. With no `state`, the
 * group begins. Pages that it is found to have beyond `*pages` count as stacked. */
bool stacker_open_group(struct stacker *stacker, struct fanfold_group *group, const void *state,
                        size_t size, uint64_t *pages, GError **error);
bool stacker_save(const struct fanfold_group *group, void *state, size_t *size, GError **error);
bool stacker_end_group(struct stacker *stacker, struct fanfold_group *group, GError **error);

/* As pdf_add_page. */
bool stacker_add(struct stacker *stacker, struct fanfold_group *group,
                 const struct fanfold_page *page, const struct pdf_sheet *sheet,
                 const char *bookmark, GError **error);

/* Stacks the pages that it has now without waiting for more to come. */
void stacker_hurry(struct stacker *stacker);

/* Moves things along. The printer is woken when there is news. */
bool stacker_poll(struct stacker *stacker, struct stacker_status *status, GError **error);
