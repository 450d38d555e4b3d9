/* Where operators have left the printers, kept in the catalogue for the next server: $N, what is
 * mounted, and for START=LAST also $P and $Z. For the main loop. */
#pragma once

#include "spool/devices/printer.h"

/* Once every printer is in the list: takes up where the last server left off. */
bool standing_restore(struct devices *devices, GError **error);

/* Writes what has changed. A command never waits for that, so a failure is tried again later. */
void standing_record(struct devices *devices);

/* Inside the transaction that queues the group that $N named, so that it repeats only once. */
void standing_end_repeat(const struct printer *printer);
