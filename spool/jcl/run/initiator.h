/* Runs a job, step by step, to its end. */
#pragma once

#include "spool/jcl/jobs/tickets.h"

/* For the claimant of a job that has been made active. `initiator` is 0 if it takes none. */
void initiator_run(struct jcl *jcl, struct ticket *ticket, unsigned initiator);
