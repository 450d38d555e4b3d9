/* Follows pages through the device: its buffer, the observation point and the stacker. */
#pragma once

#include "fss/fsa/state.h"

/* Asks the device where its pages are, and goes on with a clear. True if anything changed. */
bool path_poll(struct fsa *fsa);

/* Takes back what has not reached the observation point. True once that is done. */
bool path_clear(struct fsa *fsa);

/* Starts buffered pages on their way. True once that is done. */
bool path_flush(struct fsa *fsa);
/* For when no page follows: runs the path out if something waits for the stacker, or the NPRO
 * time has passed. True if anything changed. */
bool path_run_out(struct fsa *fsa);

/* How many pages are in the device and not stacked. */
unsigned path_length(const struct fsa *fsa);
/* Whether so many are that no more may be put. */
bool path_is_full(const struct fsa *fsa);

/* Plans a page, and later notes that the first planned one has been put. */
void path_plan(struct fsa *fsa, const struct side *side);
void path_put(struct fsa *fsa);
/* Forgets the planned sides, so that their works plan again from there. */
void path_discard_planned(struct fsa *fsa);
/* Forgets every side. */
void path_discard_all(struct fsa *fsa);

/* The work at the observation point and its position there; NULL if there is none. */
struct work *path_observed(const struct fsa *fsa, struct position *position);
/* The same, as an order's response. */
struct fsi_response path_describe(const struct fsa *fsa);
/* The copy to which the body page before `after` belongs. */
unsigned path_copy(const struct work *work, const struct position *after);
