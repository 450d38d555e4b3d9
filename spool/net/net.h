/* The ways in for output that is made on other systems. */
#pragma once

#include "spool/server.h"

extern const struct server_part hercules_part;
extern const struct server_part hotfolder_part;
extern const struct server_part lpd_part;
