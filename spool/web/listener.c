#include "spool/web/listener.h"

#include "spool/web/http/connections.h"
#include "spool/web/router.h"

struct listener {
    const struct site *site;
    GMainContext *context;
    SoupServer *soup;
    struct connections *connections;
    GThreadPool *workers;
};

static void got_headers(SoupServer *soup, SoupServerMessage *message, const char *path,
                        GHashTable *query, void *data)
{
    const struct listener *listener = data;
    GSocket *socket = connections_admit(listener->connections, message);

    if (socket)
        g_thread_pool_push(listener->workers, exchange_new(message, socket), NULL);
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
    listener->context = g_main_context_new();
    /* A worker for each connection, so that no request waits behind one that waits for news. */
    listener->workers = g_thread_pool_new(
        work, listener, (int)fanfold_attrs_number(site->values, "CONNECTIONS", 0), FALSE, NULL);

    g_main_context_push_thread_default(listener->context);
    listener->soup = soup_server_new("raw-paths", TRUE, "tls-certificate", certificate,
                                     "server-header", "Fanfold", NULL);
    listener->connections = connections_new(listener->soup, site->values, allowed);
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
