/* The calls of fanfold/events.h. */
#include "lib/client/connection.h"
#include "lib/fields.h"

#include <fanfold/events.h>

#define ALL_FLAGS                                                                                  \
    (FANFOLD_LISTEN_OUTPUT | FANFOLD_LISTEN_JOBS | FANFOLD_LISTEN_PRINTERS | FANFOLD_LISTEN_LOG)

struct fanfold_listener {
    struct fanfold *client;
    struct fanfold_pool *latest;
};

enum fanfold_result fanfold_listener_open(struct fanfold *client, unsigned flags,
                                          struct fanfold_listener **listener)
{
    g_autoptr(Message) request = message_new("listen");
    g_autoptr(GError) error = NULL;

    *listener = NULL;
    if (!connection_check_flags(flags, ALL_FLAGS, &error))
        return error_result(error);
    if (flags == 0)
        return fanfold_fail(FANFOLD_INVALID, "a listener needs one or more FANFOLD_LISTEN_ flags");
    message_add_number(request, "flags", flags);

    struct fanfold *own = connection_open(client, request, NULL, &error);
    if (!own)
        return error_result(error);
    *listener = g_new0(struct fanfold_listener, 1);
    (*listener)->client = own;
    return FANFOLD_OK;
}

int fanfold_listener_fd(const struct fanfold_listener *listener)
{
    return link_fd(connection_link(listener->client));
}

enum fanfold_result fanfold_listener_next(struct fanfold_listener *listener, int timeout,
                                          const struct fanfold_event **event)
{
    g_autoptr(GError) error = NULL;

    *event = NULL;
    if (!connection_hears(listener->client, connection_deadline(timeout)))
        return FANFOLD_PENDING;

    g_autoptr(Message) message = link_receive(connection_link(listener->client), &error);
    if (!message)
        return error_result(error);
    fanfold_pool_unref(listener->latest);
    listener->latest = fanfold_pool_new();
    *event = fields_get(message, event_members, sizeof **event, listener->latest);
    return FANFOLD_OK;
}

void fanfold_listener_close(struct fanfold_listener *listener)
{
    if (!listener)
        return;
    fanfold_disconnect(listener->client);
    fanfold_pool_unref(listener->latest);
    g_free(listener);
}
