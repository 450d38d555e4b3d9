/* The console's own commands. */
#pragma once

#include "spool/console/request.h"

extern const struct console_command printer_commands[];
extern const struct console_command job_commands[];
extern const struct console_command output_commands[];

/* The JES2 command that a JES3 command comes to; or NULL, with an error. */
char *jes3_translate(const char *text, GError **error);
/* The JES3 forms, for $HELP. NULL ends them. */
extern const char *const jes3_help[];
