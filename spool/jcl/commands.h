/* Operator commands for the reader, the job classes and the initiators. */
#pragma once

#include "spool/console/request.h"

extern const struct console_command jcl_commands[];
