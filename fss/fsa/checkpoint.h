/* The stock FSA's checkpoints: writing them, and going on from one. */
#pragma once

#include "fss/fsa/state.h"

enum checkpoint_kind {
    CHECKPOINT_ROUTINE, /* written in the background */
    CHECKPOINT_FORCED,
    CHECKPOINT_ENDING, /* forced, and it says that all of the group is stacked */
};

/* Of what the group has stacked, which ends within this work. False if it has to be tried
 * again; a routine one then stays as it was, however many pages have been stacked meanwhile. */
bool checkpoint_take(struct fsa *fsa, struct work *work, enum checkpoint_kind kind);

/* For a data set that lies between the first one held and the one just checkpointed. A crash
 * among their releases may leave it first, and it must then lead on to that checkpoint. */
void checkpoint_passed(struct fsa *fsa, const struct work *work);

/* After a group has been cut short and ended: says that another part goes on at work->resume. */
void checkpoint_next_part(struct fsa *fsa, const struct work *work);

/* Gives up one that is waiting for the device. */
void checkpoint_abandon(struct fsa *fsa);

/* Sets up the first work of a group, and the group, from the data set's checkpoint if it has
 * one. */
void checkpoint_resume(struct fsa *fsa, struct work *work);

/* Whether the group's progress is recorded before its end. */
bool checkpoint_applies(const struct fsa *fsa, const struct group *group);
