/* One FSA's link to the server: the inside of struct fsi, and the traffic on it. */
#pragma once

#include "lib/link.h"

#include <fanfold/fsi.h>
#include <fanfold/page.h>

struct fsi {
    struct link *link;
    uint32_t id;

    GMutex calling; /* one request at a time waits for its reply */
    GAsyncQueue *replies;

    /* Held while a routine of the FSA runs, so that none runs after DISCONNECT. */
    GMutex routines_lock;
    struct fsi_connect routines;
    _Atomic bool connected;
    _Atomic bool start_answered;

    GMutex lock;          /* for the rest */
    GQueue orders;        /* the pools of orders that are not answered yet */
    GHashTable *holdings; /* by data set id: see datasets.c */
};

struct fsi *connection_new(struct link *link, uint32_t id);
void connection_free(struct fsi *fsi);

/* A message of this type from this FSA. */
struct message *connection_message(const struct fsi *fsi, const char *type);

/* Each traces the message as a call of `function`. connection_ask waits for the reply, and gives
 * its outcome; `reply` may be NULL. */
enum fanfold_result connection_tell(struct fsi *fsi, enum fsi_function function,
                                    const struct message *message);
enum fanfold_result connection_ask(struct fsi *fsi, enum fsi_function function,
                                   const struct message *message, struct message **reply);

/* Takes what the server sent to this FSA, on the FSS's own thread. It frees the message. */
void connection_hear(struct fsi *fsi, struct message *message);

/* Copies a struct that starts with its size, and which a plugin of another release may have made
 * shorter or longer. False if it is absent or its size was never set. */
bool connection_copy_sized(void *copy, size_t size, const void *given);
