/* One client's connection, served by a thread of its own.
 *
 * The client sends a request. The server answers with any number of "row" messages and then a
 * "reply", which has an outcome. lib/client/connection.h is the other end. */
#pragma once

#include "lib/link.h"
#include "spool/access.h"

#include <fanfold/token.h>

struct session {
    struct server *server;
    struct link *link;
    struct caller *caller;
    GData *state; /* what requests keep between them; cleared when the client goes */
    struct waker *waker;
    /* If set, it is called once, when the client has nothing more to say for now. */
    void (*before_waiting)(struct session *session);
};

/* A handler may wait, send rows on session->link, and add fields to `reply`. */
struct request_type {
    const char *name; /* NULL ends a table */
    bool (*handle)(struct session *session, struct message *request, struct message *reply,
                   GError **error);
    bool unanswered; /* there is no reply: the handler keeps any failure for a later request */
};

/* Sends a row, and frees it. That the client has gone shows when the reply is sent. */
void session_send(struct session *session, struct message *row);

/* Waits until `fd` can be read (true), or the client sends something or goes (false). With a
 * timeout, in milliseconds, that passes, it is true. `fd` and `timeout` may be -1. */
bool session_wait(struct session *session, int fd, int timeout);

/* The job that `token` names or, if that is NULL, `id`; the caller must be allowed to know of it.
 * `*dataset` is the key of the token's data set, or 0. */
struct job *session_find_job(struct session *session, const char *id,
                             const struct fanfold_token *token, int64_t *dataset, GError **error);

/* From now on, an event that `matters` ends the client's "wait", or its next one. `matters` runs
 * as an event_listener does, until the session ends or has another. */
bool session_watch(struct session *session,
                   bool (*matters)(void *context, const struct event *event), void *context,
                   GError **error);
void session_unwatch(struct session *session);

/* "wait". */
extern const struct request_type session_requests[];
