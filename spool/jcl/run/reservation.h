/* What ENQ does for data sets on z/OS. Before its first step a job reserves all that it names:
 * with DISP=SHR among other readers, and otherwise for itself alone. Jobs wait in the order that
 * they asked, and for all their data sets at once, so no two can wait for each other. */
#pragma once

#include "spool/jcl/run/running.h"

/* Returns once the job has them, or has been cancelled. */
void reservation_wait(struct run *run);

/* Lets go of those that no step from number `next` (from 0) on names. Past the last, that ends the
 * reservation. */
void reservation_narrow(struct run *run, unsigned next);
