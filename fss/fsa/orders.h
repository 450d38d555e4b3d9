/* Obeys the orders that the inbox could not answer at once. */
#pragma once

#include "fss/fsa/state.h"

/* True if the oldest order has been answered. One that has to wait is tried again each turn. */
bool orders_obey(struct fsa *fsa, const struct mail *mail);
