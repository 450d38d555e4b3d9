/* What $T and $ADD have made of the configuration. It is kept in the catalogue until an orderly
 * stop, so that a crash changes nothing, and a restart reads the configuration afresh. */
#pragma once

#include "spool/devices/printer.h"

/* Keeps the operands under `name`, such as "PRT1" or "FSS(A)". `settings` are those that they led
 * to, or NULL for an FSS. The command has taken effect, so a failure is only logged. */
void amendments_keep(struct devices *devices, const char *name, const struct statement *statement,
                     const struct settings *settings);

/* The text of a statement for each name, those of FSSs first. */
GPtrArray *amendments_list(struct devices *devices, GError **error);

void amendments_forget(struct devices *devices);
