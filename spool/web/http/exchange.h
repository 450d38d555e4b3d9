/* One request and its answer, as plain calls that wait.
 *
 * libsoup runs on the HTTP thread, which never waits. Each request has a worker, whose calls here
 * run a step on that thread and sleep until it is done. A body moves a piece at a time either
 * way, so the slower end sets the pace and nothing piles up. */
#pragma once

#include "lib/error.h"

#include <libsoup/soup.h>

struct exchange;

/* ---- On the HTTP thread ---- */

/* Once the request's headers are in. Nothing more is read until the worker asks. */
struct exchange *exchange_new(SoupServerMessage *message, GSocket *socket);
/* Once its body is in. */
void exchange_body_ended(SoupServerMessage *message);

/* ---- On the worker ---- */

/* Ends the answer, and frees the exchange. Unless it is `whole`, the connection is cut, so that
 * the client cannot take a part for all of it. */
void exchange_end(struct exchange *exchange, bool whole);

const char *exchange_method(const struct exchange *exchange);
/* Both still have their escapes. The query may be NULL. */
const char *exchange_path(const struct exchange *exchange);
const char *exchange_query(const struct exchange *exchange);
/* The request's headers, by their names in lower case. */
GHashTable *exchange_headers(const struct exchange *exchange);
const char *exchange_header(const struct exchange *exchange, const char *lower_name);
GInetSocketAddress *exchange_local_address(const struct exchange *exchange);
const char *exchange_peer(const struct exchange *exchange);

/* The next piece of the body, which is empty at the end. NULL if the client has gone. */
GBytes *exchange_read(struct exchange *exchange, GError **error);

/* Before the answer begins. It replaces a header of that name. */
void exchange_set_header(struct exchange *exchange, const char *name, const char *value);

/* A whole answer. `type` is NULL if there is no body. */
void exchange_answer(struct exchange *exchange, unsigned status, const char *type, const void *data,
                     size_t size);

/* Or one in pieces, with status 200. The first piece begins it. False if the client has gone. */
bool exchange_write(struct exchange *exchange, const char *type, const void *data, size_t size,
                    GError **error);

bool exchange_has_begun(const struct exchange *exchange);
