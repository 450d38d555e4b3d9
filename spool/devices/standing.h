/* Where operators have left the printers, kept in the catalogue so that a restart undoes none of
 * it: $S, $P, $Z, $N and what is mounted. For the main loop. */
#pragma once

#include "spool/devices/printer.h"

/* Once every printer is in the list: takes up where the last server left off. */
bool standing_restore(struct devices *devices, GError **error);

/* Writes what has changed. A command never waits for that, so a failure is tried again later. */
void standing_record(struct devices *devices);

/* Inside the transaction that queues the group that $N named, so that it repeats only once. */
void standing_end_repeat(const struct printer *printer);

/* At an orderly stop: START= will decide again for printers that an operator has not stopped. */
void standing_forget_starts(struct devices *devices);
