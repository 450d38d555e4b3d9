/* Gives waiting jobs to idle initiators, and sees to those that no initiator will have: the
 * cancelled, the purged, and those that a crash cut off. */
#pragma once

#include "spool/jcl/state.h"

bool dispatcher_start(struct jcl *jcl, GError **error);
/* Cancels the jobs that are running, and gives them a moment to end. */
void dispatcher_stop(struct jcl *jcl);
