/* The HTTP statement: the web console, the z/OSMF API and metrics.
 *
 * Every `fanfold print` starts a server, and libsoup with its dozen libraries would slow each
 * start. So all but the tokens is a module, which calls the server's own functions and is loaded
 * only for an HTTP statement. */
#pragma once

#include "spool/server.h"

extern const struct server_part web_part;

/* The module's one entry. `statements` has struct statement. */
typedef bool web_starter(struct server *server, const GPtrArray *statements, GError **error);
__attribute__((visibility("default"))) web_starter web_module_start;
