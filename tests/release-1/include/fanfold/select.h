/* Taking output off the spool, as a printer does (SAPI, SSI 79).
 *
 * A selector has one output group, or one data set, at a time. Read data sets by their tokens with
 * browse.h, and then say what becomes of it. If the program dies first, the group is as it was. */
#ifndef FANFOLD_SELECT_H
#define FANFOLD_SELECT_H

#include <fanfold/status.h>

struct fanfold_selector;

/* `name` is what status and events show as having selected the output: a JCL name. */
FANFOLD_API enum fanfold_result fanfold_selector_open(struct fanfold *client, const char *name,
                                                      struct fanfold_selector **selector);
FANFOLD_API void fanfold_selector_close(struct fanfold_selector *selector);

enum fanfold_select_flags {
    FANFOLD_SELECT_HELD = 1 << 0, /* held output too */
    /* SSS2SBRO: only to look. It needs only read access, raises no event, and leaves the group
     * free for printers. */
    FANFOLD_SELECT_BROWSE = 1 << 1,
    /* One data set at a time, in their order, so that each can have a fate of its own. Each becomes
     * a group of its own. Not with BROWSE. */
    FANFOLD_SELECT_DATASET = 1 << 2,
};

/* Gives the job with one group, and that group's data sets with their attributes, until the next
 * call. Of ready output, the class that `filter` names first is taken first, then by priority and
 * age. A data set's token makes that data set a group of its own. What this selector has given
 * back is not selected again, but by token, until it has been changed.
 *
 * FANFOLD_PENDING if no output comes within `timeout` milliseconds; -1 waits for ever. The
 * descriptor then becomes readable when another call is worth making. */
FANFOLD_API enum fanfold_result fanfold_selector_next(struct fanfold_selector *selector,
                                                      const struct fanfold_filter *filter,
                                                      unsigned flags, int timeout,
                                                      const struct fanfold_job_status **job);
FANFOLD_API int fanfold_selector_fd(const struct fanfold_selector *selector);

enum fanfold_disposition {
    FANFOLD_DISPOSE_KEEP = 0, /* it stays as it is */
    FANFOLD_DISPOSE_DONE = 1, /* as when printed: it is purged, but OUTDISP=KEEP becomes LEAVE */
    FANFOLD_DISPOSE_HOLD = 2,
    FANFOLD_DISPOSE_RELEASE = 3,
    FANFOLD_DISPOSE_PURGE = 4,
    FANFOLD_DISPOSE_FAILED = 5, /* the system holds it, for the reason given */
};

/* Gives the group back, and returns once that is on disk. `changes` (or NULL) reroutes it: CLASS,
 * DEST, FORMS, WRITER or any other output attribute. `reason` may be NULL. */
FANFOLD_API enum fanfold_result fanfold_selector_dispose(struct fanfold_selector *selector,
                                                         enum fanfold_disposition disposition,
                                                         const struct fanfold_attrs *changes,
                                                         const char *reason);

#endif
