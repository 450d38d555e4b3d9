/* The calls of fanfold/events.h. */
#include "lib/client/connection.h"
#include "lib/fields.h"

#include <fanfold/events.h>
#include <poll.h>

struct fanfold_listener {
    struct fanfold *client;
    struct fanfold_pool *latest;
};

enum fanfold_result fanfold_listen(struct fanfold *client, unsigned flags,
                                   struct fanfold_listener **listener)
{
    g_autoptr(Message) request = message_new("listen");
    g_autoptr(GError) error = NULL;
    struct fanfold *own = connection_another(client, &error);

    *listener = NULL;
    message_add_number(request, "flags", flags);

    g_autoptr(Message) reply = own ? connection_ask(own, request, NULL, NULL, &error) : NULL;
    if (!reply) {
        fanfold_disconnect(own);
        return error_result(error);
    }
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
    struct pollfd source = {fanfold_listener_fd(listener), POLLIN};
    g_autoptr(GError) error = NULL;

    *event = NULL;
    if (timeout >= 0 && poll(&source, 1, timeout) <= 0)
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
