/* Writes the log to standard error. */
#pragma once

#include "spool/server.h"

extern const struct server_part log_part;
