/* The SYNCH order. */
#pragma once

#include "fss/fsa/state.h"

/* False if it has to be tried again: nothing has been done but to start a clear. Otherwise it
 * fills in the response, which must be sent before anything is released. */
bool synch_obey(struct fsa *fsa, const struct fsi_synch *synch, struct fsi_response *response);

/* From the flags of enum fsi_spacing to struct fanfold_pass. */
unsigned synch_spacing(uint32_t flags);
