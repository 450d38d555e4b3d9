/* IPP requests over one HTTP connection, made again when needed. For one thread only. */
#pragma once

#include "drivers/feeder/watch.h"
#include "drivers/render/output/document.h"

#include <cups/cups.h>

G_DEFINE_AUTOPTR_CLEANUP_FUNC(ipp_t, ippDelete)

struct endpoint {
    char host[HTTP_MAX_HOST]; /* or the path of a Unix socket */
    int port;
    http_encryption_t encryption;
    char resource[HTTP_MAX_URI];
    char uri[HTTP_MAX_URI];
};

/* A document to follow a request. */
struct upload {
    const struct document *document;
    /* The printer takes nothing for the moment. Asks it why, on another connection. */
    enum fanfold_condition (*stalled)(void *context);
    /* The printer's host has acknowledged the last byte, and the reply is yet to come. */
    void (*delivered)(void *context);
    void *context;
};

struct session;

/* The arguments must outlast the session. */
struct session *session_new(struct endpoint *endpoint, const struct fanfold_attrs *parameters,
                            struct watch *watch);
void session_free(struct session *session);

/* The connection, checked and with its time limits, for calls of libcups' own. */
http_t *session_connect(struct session *session, GError **error);
void session_disconnect(struct session *session);

/* How many connections it has made. If this has not changed, the printer has not restarted. */
unsigned session_connections(const struct session *session);

/* The reply, whatever its IPP status. `upload` may be NULL. */
ipp_t *session_request(struct session *session, ipp_t *request, const struct upload *upload,
                       GError **error);
