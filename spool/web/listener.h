/* The HTTP thread of one site: it takes connections, and gives each request to a worker. */
#pragma once

#include "spool/web/http/site.h"

#include <gio/gio.h>

/* `sockets` are listening, and `allowed` is for listen_allows. `certificate` may be NULL. */
bool listener_start(const struct site *site, GPtrArray *sockets, GPtrArray *allowed,
                    GTlsCertificate *certificate, GError **error);
