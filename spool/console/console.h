/* Operator commands. */
#pragma once

#include "spool/access.h"

extern const struct server_part console_part;

/* Runs one command and calls `line` for each line of the reply. It waits for the printer and
 * the disk, so it is not for the main loop. A rejected command has reply lines and an error. */
bool console_run(struct console *console, const struct caller *caller, const char *command,
                 void (*line)(void *context, const char *text), void *context, GError **error);
