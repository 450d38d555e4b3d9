/* Acts on what has been stacked: checkpoints, the ends of groups, and RELDS. */
#pragma once

#include "fss/fsa/state.h"

/* True if anything changed. */
bool settle_step(struct fsa *fsa);

/* Checkpoints the oldest group where it stands. False if that has to be tried again. */
bool settle_checkpoint(struct fsa *fsa);

/* Closes the device and gives everything back to JES, to go on from its last checkpoint. */
void settle_abandon(struct fsa *fsa);
