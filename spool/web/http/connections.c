/* libsoup 3.2 never frees a connection that ends between two requests, though it does one that ends
 * before its first. So after each answer the connection is taken from it, and given back as new. */
#include "spool/web/http/connections.h"

#include "spool/net/listen.h"

#include <string.h>

#define DATA_KEY "fanfold-connection"
/* Each giving back wraps the stream once more. */
#define MOST_REQUESTS 32
/* So many past the limit are told why, if they ask soon. Any more are only shut. */
#define MOST_TOLD 16
#define TOLD_SECONDS 5

struct connections {
    SoupServer *soup;
    GPtrArray *allowed;
    unsigned most, idle_seconds;
    GPtrArray *open; /* oldest first */
};

struct connection {
    struct connections *all;
    GSocket *socket;
    GSocketAddress *local, *remote; /* libsoup keeps `remote`, which leads back here */
    unsigned requests;
    enum {
        CONNECTION_BUSY, /* or new */
        CONNECTION_RESTING,
        CONNECTION_SURPLUS,
        CONNECTION_SHUT,
    } state;
};

static void connection_free(void *data)
{
    struct connection *connection = data;

    g_object_set_data(G_OBJECT(connection->remote), DATA_KEY, NULL);
    g_object_unref(connection->socket);
    g_object_unref(connection->local);
    g_object_unref(connection->remote);
    g_free(connection);
}

static struct connection *connection_of(SoupServerMessage *message)
{
    GSocketAddress *remote = soup_server_message_get_remote_address(message);

    return remote ? g_object_get_data(G_OBJECT(remote), DATA_KEY) : NULL;
}

static void shut(struct connection *connection)
{
    g_socket_shutdown(connection->socket, TRUE, TRUE, NULL);
    connection->state = CONNECTION_SHUT;
}

/* ---- Taking a connection ---- */

static void forget_closed(struct connections *connections)
{
    for (unsigned i = connections->open->len; i-- > 0;)
        if (g_socket_is_closed(((struct connection *)connections->open->pdata[i])->socket))
            g_ptr_array_remove_index(connections->open, i);
}

/* One that rests between requests gives way. */
static bool make_room(struct connections *connections)
{
    struct connection *resting = NULL;
    unsigned count = 0;

    for (unsigned i = 0; i < connections->open->len; i++) {
        struct connection *connection = connections->open->pdata[i];

        count += connection->state <= CONNECTION_RESTING;
        if (!resting && connection->state == CONNECTION_RESTING)
            resting = connection;
    }
    if (count >= connections->most && resting)
        shut(resting);
    return count < connections->most || resting;
}

static void add(struct connections *connections, GSocket *socket, GSocketAddress *local,
                GSocketAddress *remote)
{
    GInetAddress *peer = g_inet_socket_address_get_address(G_INET_SOCKET_ADDRESS(remote));
    struct connection *connection = g_new(struct connection, 1);

    *connection = (struct connection){connections, g_object_ref(socket), g_object_ref(local),
                                      g_object_ref(remote)};
    g_object_set_data(G_OBJECT(remote), DATA_KEY, connection);
    forget_closed(connections);
    if (!listen_allows(connections->allowed, peer))
        shut(connection);
    else if (!make_room(connections))
        connection->state = CONNECTION_SURPLUS;
    if (connection->state == CONNECTION_SURPLUS &&
        connections->open->len >= connections->most + MOST_TOLD)
        shut(connection);
    g_socket_set_timeout(socket, connection->state == CONNECTION_BUSY ? connections->idle_seconds
                                                                      : TOLD_SECONDS);
    g_ptr_array_add(connections->open, connection);
}

/* Asking libsoup for the address of one that has gone would put a warning in the log. One that was
 * given back has no socket, and its address is known. */
static bool has_address(SoupServerMessage *message)
{
    GSocket *socket = soup_server_message_get_socket(message);
    g_autoptr(GInetAddress) peer = socket ? listen_peer(socket) : NULL;

    return !socket || peer;
}

/* This comes as soon as a connection waits for a request. */
static void welcome(SoupServer *soup, SoupServerMessage *message, struct connections *connections)
{
    GSocket *socket = soup_server_message_get_socket(message);

    soup_message_body_set_accumulate(soup_server_message_get_request_body(message), FALSE);
    if (!socket || !has_address(message))
        return;

    GSocketAddress *local = soup_server_message_get_local_address(message);
    GSocketAddress *remote = soup_server_message_get_remote_address(message);
    if (local && remote && !connection_of(message))
        add(connections, socket, local, remote);
}

struct connections *connections_new(SoupServer *soup, const struct fanfold_attrs *values,
                                    GPtrArray *allowed)
{
    struct connections *connections = g_new(struct connections, 1);

    *connections = (struct connections){
        .soup = soup,
        .allowed = g_ptr_array_ref(allowed),
        .most = (unsigned)fanfold_attrs_number(values, "CONNECTIONS", 0),
        .idle_seconds = (unsigned)fanfold_attrs_number(values, "IDLE", 0),
        .open = g_ptr_array_new_with_free_func(connection_free),
    };
    g_signal_connect(soup, "request-started", G_CALLBACK(welcome), connections);
    return connections;
}

/* ---- Keeping it ---- */

static gboolean give_back(void *message)
{
    struct connection *connection = connection_of(message);

    if (!connection || g_socket_is_closed(connection->socket))
        return G_SOURCE_REMOVE;

    g_autoptr(GIOStream) stream = soup_server_message_steal_connection(message);
    connection->state = CONNECTION_RESTING;
    if (!stream || !soup_server_accept_iostream(connection->all->soup, stream, connection->local,
                                                connection->remote, NULL))
        g_socket_close(connection->socket, NULL);
    return G_SOURCE_REMOVE;
}

/* libsoup has to finish with the message first, but must not read on. */
static void give_back_soon(SoupServerMessage *message, void *unused)
{
    g_autoptr(GSource) source = g_idle_source_new();

    g_source_set_priority(source, G_PRIORITY_HIGH);
    g_source_set_callback(source, give_back, g_object_ref(message), g_object_unref);
    g_source_attach(source, g_main_context_get_thread_default());
}

static void refuse(const struct connections *connections, SoupServerMessage *message)
{
    char *text = g_strdup_printf("{\"message\":\"the server has its %u connections, which HTTP "
                                 "CONNECTIONS= sets; try again\"}",
                                 connections->most);

    soup_server_message_set_status(message, SOUP_STATUS_SERVICE_UNAVAILABLE, NULL);
    soup_server_message_set_response(message, "application/json", SOUP_MEMORY_TAKE, text,
                                     strlen(text));
}

GSocket *connections_admit(struct connections *connections, SoupServerMessage *message)
{
    struct connection *connection = has_address(message) ? connection_of(message) : NULL;
    /* What was sent before a socket was shut can still be read, but must not be done. */
    const bool is_served = connection && connection->state <= CONNECTION_RESTING;

    if (is_served && ++connection->requests < MOST_REQUESTS)
        g_signal_connect(message, "finished", G_CALLBACK(give_back_soon), NULL);
    else
        soup_message_headers_replace(soup_server_message_get_response_headers(message),
                                     "Connection", "close");
    if (!is_served) {
        refuse(connections, message);
        return NULL;
    }
    connection->state = CONNECTION_BUSY;
    return connection->socket;
}
