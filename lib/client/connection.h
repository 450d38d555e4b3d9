/* Requests to the server: the other end of spool/service/session.h. */
#pragma once

#include "lib/link.h"

#include <fanfold/client.h>

/* Sends the request, calls `row` (or NULL) for each row, and gives the reply; NULL if that
 * reports a failure. Other threads' requests on this client wait meanwhile, and one that `row`
 * makes is refused. */
struct message *connection_ask(struct fanfold *client, const struct message *request,
                               void (*row)(void *context, struct message *row), void *context,
                               GError **error);

/* The same, when the outcome is all that matters, for the end of a public call. */
enum fanfold_result connection_run(struct fanfold *client, const struct message *request);

/* Sends a request that has no reply. */
bool connection_tell(struct fanfold *client, const struct message *request, GError **error);

/* A further client of the same server, for an object whose requests may wait for long. */
struct fanfold *connection_another(const struct fanfold *client, GError **error);

/* The same, once the server has granted `request` on it. `reply` may be NULL. */
struct fanfold *connection_open(const struct fanfold *client, const struct message *request,
                                struct message **reply, GError **error);

/* Refuses a flag of a later release, which would otherwise be passed over in silence. */
bool connection_check_flags(unsigned flags, unsigned known, GError **error);

/* For a client that one object has to itself. */
struct link *connection_link(struct fanfold *client);

/* For such a client: asks to hear when what it waits for may have happened, or else at once. Its
 * descriptor then becomes readable. The next request takes the place of this one. */
bool connection_arm(struct fanfold *client, bool at_once, GError **error);
/* FANFOLD_PENDING if it has not heard by `deadline`. */
enum fanfold_result connection_await(struct fanfold *client, int64_t deadline, GError **error);

/* From a timeout in milliseconds; -1 is never. */
int64_t connection_deadline(int timeout);
/* False if the deadline passes with no message to receive. With none, it is true at once. */
bool connection_hears(struct fanfold *client, int64_t deadline);
