/* A site's connections: how many there may be, and keeping them alive between requests. All of it
 * runs on the HTTP thread. */
#pragma once

#include "lib/attrs.h"

#include <libsoup/soup.h>

struct connections;

/* Goes by the keywords CONNECTIONS and IDLE. `allowed` is for listen_allows. */
struct connections *connections_new(SoupServer *soup, const struct fanfold_attrs *values,
                                    GPtrArray *allowed);

/* Once a request's headers are in: its socket, if it is to be served. If not, it is answered. */
GSocket *connections_admit(struct connections *connections, SoupServerMessage *message);
