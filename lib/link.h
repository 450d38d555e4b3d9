/* A Unix stream socket that carries messages. */
#pragma once

#include "lib/wire.h"

typedef struct link Link;

/* The link owns `fd`. */
struct link *link_new(int fd);
/* Connects to the server of the spool in that folder, however long its path. */
struct link *link_connect(const char *spool, GError **error);
/* A listening descriptor for the same, or -1. */
int link_listen(const char *spool, GError **error);
void link_free(struct link *link);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Link, link_free)

/* For poll. A link reads no further than the message it returns, so readable means a message. */
int link_fd(const struct link *link);

/* Waits until all of it is sent. Several threads may send at once. */
bool link_send(struct link *link, const struct message *message, GError **error);

/* Waits for the next message. The code is FANFOLD_NO_SERVER if the other side has gone. */
struct message *link_receive(struct link *link, GError **error);

/* Hands the link to the default main loop. From then on only that loop's thread may use it, and
 * link_send queues what the socket cannot take. `heard` gets each message, which lasts for the
 * call, and at the end NULL. It may free the link. */
void link_watch(struct link *link, void (*heard)(void *context, struct message *message),
                void *context);
