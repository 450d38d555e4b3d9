/* Purge by age: the RETAIN statements. */
#pragma once

#include "spool/server.h"

bool retain_start(struct server *server, GError **error);
