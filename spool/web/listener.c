#include "spool/web/listener.h"

#include "spool/net/listen.h"
#include "spool/web/router.h"

struct listener {
    const struct site *site;
    GMainContext *context;
    SoupServer *soup;
    GPtrArray *allowed;
    GThreadPool *workers;
    GHashTable *sockets; /* of its connections */
};

static gboolean is_closed(void *socket, void *same, void *unused)
{
    return g_socket_is_closed(socket);
}

/* This comes as soon as a connection waits for a request. */
static void welcome(SoupServer *soup, SoupServerMessage *message, struct listener *listener)
{
    const struct fanfold_attrs *values = listener->site->values;
    GSocket *socket = soup_server_message_get_socket(message);

    soup_message_body_set_accumulate(soup_server_message_get_request_body(message), FALSE);
    if (!socket || g_hash_table_contains(listener->sockets, socket))
        return;

    g_autoptr(GInetAddress) peer = listen_peer(socket);
    g_hash_table_foreach_remove(listener->sockets, is_closed, NULL);
    g_hash_table_add(listener->sockets, g_object_ref(socket));
    g_socket_set_timeout(socket, fanfold_attrs_number(values, "IDLE", 0));
    if (g_hash_table_size(listener->sockets) > fanfold_attrs_number(values, "CONNECTIONS", 0) ||
        !peer || !listen_allows(listener->allowed, peer))
        g_socket_shutdown(socket, TRUE, TRUE, NULL);
}

static void got_headers(SoupServer *soup, SoupServerMessage *message, const char *path,
                        GHashTable *query, void *data)
{
    const struct listener *listener = data;
    g_autoptr(GInetAddress) peer = listen_peer(soup_server_message_get_socket(message));

    /* What was sent before a socket was shut can still be read. */
    if (peer && listen_allows(listener->allowed, peer))
        g_thread_pool_push(listener->workers, exchange_new(message), NULL);
    else
        soup_server_message_set_status(message, SOUP_STATUS_FORBIDDEN, NULL);
}

static void got_body(SoupServer *soup, SoupServerMessage *message, const char *path,
                     GHashTable *query, void *data)
{
    exchange_body_ended(message);
}

static void work(void *exchange, void *data)
{
    const struct listener *listener = data;

    router_serve(listener->site, exchange);
}

static void *run(void *data)
{
    const struct listener *listener = data;

    g_main_context_push_thread_default(listener->context);
    for (;;)
        g_main_context_iteration(listener->context, TRUE);
    return NULL;
}

bool listener_start(const struct site *site, GPtrArray *sockets, GPtrArray *allowed,
                    GTlsCertificate *certificate, GError **error)
{
    struct listener *listener = g_new0(struct listener, 1);
    bool listening = true;

    listener->site = site;
    listener->allowed = g_ptr_array_ref(allowed);
    listener->sockets = g_hash_table_new_full(NULL, NULL, g_object_unref, NULL);
    listener->context = g_main_context_new();
    /* A worker for each connection, so that no request waits behind one that waits for news. */
    listener->workers = g_thread_pool_new(
        work, listener, (int)fanfold_attrs_number(site->values, "CONNECTIONS", 0), FALSE, NULL);

    g_main_context_push_thread_default(listener->context);
    listener->soup = soup_server_new("raw-paths", TRUE, "tls-certificate", certificate,
                                     "server-header", "Fanfold", NULL);
    g_signal_connect(listener->soup, "request-started", G_CALLBACK(welcome), listener);
    soup_server_add_early_handler(listener->soup, NULL, got_headers, listener, NULL);
    soup_server_add_handler(listener->soup, NULL, got_body, NULL, NULL);
    for (unsigned i = 0; listening && i < sockets->len; i++)
        listening = soup_server_listen_socket(listener->soup, sockets->pdata[i],
                                              certificate ? SOUP_SERVER_LISTEN_HTTPS : 0, error);
    g_main_context_pop_thread_default(listener->context);
    if (listening)
        g_thread_unref(g_thread_new("http", run, listener));
    return listening;
}
