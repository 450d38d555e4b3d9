/* GETDS: takes the next data set into its group. */
#pragma once

#include "fss/fsa/state.h"

/* For when everything that is held has been planned. True if anything changed. */
bool intake_fetch(struct fsa *fsa);
