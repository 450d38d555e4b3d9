/* Requests to the server: the other end of spool/service/session.h. */
#pragma once

#include "lib/link.h"

#include <fanfold/client.h>

/* Sends the request, calls `row` (or NULL) for each row, and gives the reply; NULL if that
 * reports a failure. Other threads' requests on this client wait meanwhile, and `row` must not
 * make one. */
struct message *connection_ask(struct fanfold *client, const struct message *request,
                               void (*row)(void *context, struct message *row), void *context,
                               GError **error);

/* The same, when the outcome is all that matters, for the end of a public call. */
enum fanfold_result connection_run(struct fanfold *client, const struct message *request);

/* Sends a request that has no reply. */
bool connection_tell(struct fanfold *client, const struct message *request, GError **error);

/* A further client of the same server, for an object whose requests may wait for long. */
struct fanfold *connection_another(const struct fanfold *client, GError **error);

/* For a client that one object has to itself. */
struct link *connection_link(struct fanfold *client);

/* For such a client: asks to hear when what it waits for may have happened, or else at once. Its
 * descriptor then becomes readable. The next request takes the place of this one. */
bool connection_arm(struct fanfold *client, bool at_once, GError **error);
/* FANFOLD_PENDING if it has not heard by `deadline`, which connection_deadline makes of a timeout
 * in milliseconds. */
enum fanfold_result connection_await(struct fanfold *client, int64_t deadline, GError **error);
int64_t connection_deadline(int timeout);
