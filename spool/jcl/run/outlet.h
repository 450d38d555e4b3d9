/* Writes records to a DD: to the spool, the internal reader, a file or nowhere. A step has one
 * outlet for each DD that it writes to. */
#pragma once

#include "lib/input/input.h"
#include "spool/jcl/run/running.h"

struct outlet *outlet_for(struct run *run, const struct dd *dd);

/* With an outlet as the context. `begin` says how the bytes are read, and may come again. */
extern const struct input_sink outlet_sink;

/* A line of a report, with ASA carriage control. A NULL DD takes nothing. A failure abends. */
void outlet_print(struct run *run, const struct dd *dd, const char *format, ...)
    G_GNUC_PRINTF(3, 4);

/* Lets browsers see what has been put. */
bool outlet_flush(struct outlet *outlet, GError **error);

/* Each abends the step if it fails. */
bool outlet_close(struct run *run, const struct dd *dd);
void outlets_close(struct run *run);
