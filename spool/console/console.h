/* Operator commands. */
#pragma once

#include "spool/console/request.h"
#include "spool/service/session.h"

/* It starts before the parts that add commands, and before the first line that SYSLOG is to
 * have. */
extern const struct server_part console_part;
/* Writes those lines. It starts after the recovery, which would take its job for an old one. */
extern const struct server_part syslog_part;
/* "accounting" and "trace". */
extern const struct request_type console_requests[];

/* Runs one command and calls `line` for each line of the reply. It waits for the printer and
 * the disk, so it is not for the main loop. A rejected command has reply lines and an error. */
bool console_run(struct console *console, const struct caller *caller, const char *command,
                 void (*line)(void *context, const char *text), void *context, GError **error);

/* While the server starts. If several rows match one command, each runs. */
void console_add_commands(struct console *console, const struct console_command *table);

/* Likewise: how $C ends a job of this origin that waits or runs. It returns once the job has. */
void console_set_canceller(struct console *console, const char *origin, console_canceller *cancel);
