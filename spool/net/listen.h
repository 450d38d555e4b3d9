/* The addresses that the server listens on (LISTEN=), and the hosts that it lets in (ALLOW=). */
#pragma once

#include "lib/attrs.h"

#include <gio/gio.h>
#include <stdint.h>

/* A listening GSocket for each address of the list `values`' LISTEN: PORT or :PORT (on loopback),
 * HOST, HOST:PORT, [IPV6]:PORT, or *:PORT for every interface. */
GPtrArray *listen_open(const struct fanfold_attrs *values, uint16_t usual_port, GError **error);

/* The GInetAddressMasks of the list ALLOW: addresses, networks such as 10.1.0.0/16, and names,
 * which are looked up now. With no ALLOW it is empty, which lets every host in. */
GPtrArray *listen_allowed(const struct fanfold_attrs *values, GError **error);
bool listen_allows(const GPtrArray *allowed, GInetAddress *host);

/* Who is at the other end; NULL if it has gone. */
GInetAddress *listen_peer(GSocket *socket);

/* Such as "127.0.0.1:1515". */
char *listen_name(GSocket *socket);
