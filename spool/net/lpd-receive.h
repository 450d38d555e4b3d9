/* LPD's "receive a printer job": control and data files, in either order, become jobs. */
#pragma once

#include "spool/net/lpd-queue.h"

/* Until the sender closes. A job is acknowledged once it is on disk; one that is not whole
 * leaves nothing. After a failure the sender has yet to be told. */
bool lpd_receive(struct lpd_peer *peer, const struct lpd_queue *queue, GError **error);
