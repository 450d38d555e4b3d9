/* The LPD statement (RFC 1179): who may connect, and how many at once. */
#include "spool/net/net.h"

#include "spool/config.h"
#include "spool/net/intake.h"
#include "spool/net/listen.h"
#include "spool/net/lpd-command.h"

#include <netinet/in.h>
#include <netinet/tcp.h>

#define USUAL_PORT 515

/* In microseconds. */
#define AFTER_FAILED_ACCEPT 100000
#define BETWEEN_COMPLAINTS G_USEC_PER_SEC
#define LINGER (5 * G_TIME_SPAN_SECOND)

struct lpd {
    struct lpd_settings settings;
    GPtrArray *allowed;
    GMutex lock;
    GPtrArray *hosts; /* of the connections that are open */
    int64_t complained;
};

struct listener {
    struct lpd *lpd;
    GSocket *socket;
};

struct connection {
    struct lpd *lpd;
    struct lpd_peer peer;
};

#define NUMBER(name, help, preset, limit)                                                          \
    {                                                                                              \
        name, FANFOLD_PARAMETER_NUMBER, help, preset, .least = 1, .most = (limit)                  \
    }

static const struct fanfold_parameter keywords[] = {
    {"LISTEN", FANFOLD_PARAMETER_TEXT, "Addresses to listen on", "127.0.0.1:515"},
    {"ALLOW", FANFOLD_PARAMETER_TEXT, "Hosts and networks that may connect"},
    NUMBER("CONNECTIONS", "Most connections at once", "128", 1000),
    NUMBER("PERHOST", "Most connections from one host", "64", 1000),
    NUMBER("IDLE", "Seconds that a sender may be silent", "120", 86400),
    {"REMOVE", FANFOLD_PARAMETER_FLAG, "Whether senders may remove their jobs", "YES"},
    {"OWNER", FANFOLD_PARAMETER_TEXT, "The user who owns the output", "*LPD"},
    {0},
};

/* Closing with bytes unread would reset the connection, and the sender might miss the refusal. */
static void linger(struct lpd_peer *peer)
{
    int64_t deadline = g_get_monotonic_time() + LINGER;
    const uint8_t *data;

    do
        peer->start = peer->end;
    while (g_get_monotonic_time() < deadline && lpd_peer_has_more(peer, LINGER) &&
           lpd_peer_peek(peer, &data, NULL) > 0);
}

/* Before the socket closes, so that a sender who has seen the close finds its place free. */
static void leave(struct connection *connection)
{
    struct lpd *lpd = connection->lpd;

    g_mutex_lock(&lpd->lock);
    g_ptr_array_remove_fast(lpd->hosts, connection->peer.host);
    g_mutex_unlock(&lpd->lock);
    g_object_unref(connection->peer.socket);
    g_free(connection->peer.host);
    g_free(connection);
}

static void *serve(void *data)
{
    struct connection *connection = data;
    struct lpd_peer *peer = &connection->peer;
    g_autoptr(GError) error = NULL;

    if (!lpd_command_serve(peer, &error)) {
        lpd_peer_log(peer, &(struct event){.severity = FSI_WARNING}, "refused: %s", error->message);
        lpd_refuse(peer->socket, error->message);
        linger(peer);
    }
    leave(connection);
    return NULL;
}

/* Counts the connection in, or says why not. */
static const char *admit(struct lpd *lpd, GInetAddress *address, char *host)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&lpd->lock);
    long from_host = 0;

    for (guint i = 0; i < lpd->hosts->len; i++)
        from_host += g_str_equal(lpd->hosts->pdata[i], host);
    if (!listen_allows(lpd->allowed, address))
        return "this host may not print here (ALLOW=)";
    if (lpd->hosts->len >= fanfold_attrs_number(lpd->settings.values, "CONNECTIONS", 0))
        return "too many connections (CONNECTIONS=): try again later";
    if (from_host >= fanfold_attrs_number(lpd->settings.values, "PERHOST", 0))
        return "too many connections from this host (PERHOST=): try again later";
    g_ptr_array_add(lpd->hosts, host);
    return NULL;
}

/* Whoever can reach the port must not be able to fill the log. */
static void turn_away(struct lpd *lpd, const struct lpd_peer *peer, const char *reason)
{
    int64_t now = g_get_monotonic_time();

    g_mutex_lock(&lpd->lock);
    bool complain = now - lpd->complained >= BETWEEN_COMPLAINTS;
    if (complain)
        lpd->complained = now;
    g_mutex_unlock(&lpd->lock);
    if (complain)
        lpd_peer_log(peer, &(struct event){.severity = FSI_WARNING}, "refused: %s", reason);
    lpd_refuse(peer->socket, reason);
}

static void welcome(struct lpd *lpd, GSocket *socket)
{
    g_autoptr(GInetAddress) address = listen_peer(socket);
    if (!address)
        return;

    struct connection *connection = g_new(struct connection, 1);
    struct lpd_peer *peer = &connection->peer;
    connection->lpd = lpd;
    peer->settings = &lpd->settings;
    peer->spool = lpd->settings.server->spool;
    peer->socket = g_object_ref(socket);
    peer->host = g_inet_address_to_string(address);
    peer->start = peer->end = 0;
    g_socket_set_timeout(socket, fanfold_attrs_number(lpd->settings.values, "IDLE", 0));
    g_socket_set_option(socket, IPPROTO_TCP, TCP_NODELAY, 1, NULL);

    const char *refusal = admit(lpd, address, peer->host);
    GThread *thread = refusal ? NULL : g_thread_try_new("lpd", serve, connection, NULL);
    if (thread) {
        g_thread_unref(thread);
    } else {
        turn_away(lpd, peer, refusal ?: "the server is too busy: try again later");
        leave(connection);
    }
}

static void *accept_all(void *data)
{
    const struct listener *listener = data;

    for (;;) {
        g_autoptr(GSocket) socket = g_socket_accept(listener->socket, NULL, NULL);
        if (socket)
            welcome(listener->lpd, socket);
        else
            g_usleep(AFTER_FAILED_ACCEPT);
    }
    return NULL;
}

static struct fanfold_attrs *read_statement(const struct statement *statement,
                                            const struct fanfold_parameter *table,
                                            struct fanfold_attrs *attrs, GError **error)
{
    g_autoptr(FanfoldAttrs) values = statement_read(statement, table, attrs, error);

    if (values && !intake_check_attrs(attrs, error)) {
        statement_blame(statement, NULL, error);
        return NULL;
    }
    return g_steal_pointer(&values);
}

static bool read_queues(const struct config *config, GHashTable *queues, GError **error)
{
    g_autoptr(GPtrArray) statements = config_statements(config, "LPDQUEUE");

    for (guint i = 0; i < statements->len; i++) {
        const struct statement *statement = statements->pdata[i];
        g_autoptr(FanfoldAttrs) attrs = fanfold_attrs_new();
        g_autoptr(FanfoldAttrs) values = read_statement(statement, NULL, attrs, error);
        if (!values)
            return false;
        if (!statement->subscript) {
            error_set(error, FANFOLD_INVALID, "a queue needs a name, as in LPDQUEUE(REPORTS)");
            return statement_blame(statement, NULL, error);
        }
        g_hash_table_insert(queues, statement->subscript, g_steal_pointer(&attrs));
    }
    return true;
}

static bool start_one(struct server *server, const struct statement *statement, GHashTable *queues,
                      GError **error)
{
    g_autoptr(FanfoldAttrs) defaults = fanfold_attrs_new();
    g_autoptr(FanfoldAttrs) values = read_statement(statement, keywords, defaults, error);
    if (!values)
        return false;

    g_autoptr(GPtrArray) allowed = listen_allowed(values, error);
    if (!allowed)
        return statement_blame(statement, "ALLOW", error);

    g_autoptr(GPtrArray) sockets = listen_open(values, USUAL_PORT, error);
    if (!sockets)
        return statement_blame(statement, "LISTEN", error);

    struct lpd *lpd = g_new0(struct lpd, 1);
    lpd->settings = (struct lpd_settings){server, g_steal_pointer(&values),
                                          g_steal_pointer(&defaults), g_hash_table_ref(queues)};
    lpd->allowed = g_steal_pointer(&allowed);
    lpd->hosts = g_ptr_array_new();
    for (guint i = 0; i < sockets->len; i++) {
        struct listener *listener = g_new(struct listener, 1);
        g_autofree char *name = listen_name(sockets->pdata[i]);

        *listener = (struct listener){lpd, g_object_ref(sockets->pdata[i])};
        events_log(server->events, NULL, "LPD: listening on %s", name);
        g_thread_unref(g_thread_new("lpd-accept", accept_all, listener));
    }
    return true;
}

static bool start(struct server *server, GError **error)
{
    g_autoptr(GPtrArray) statements = config_statements(server->config, "LPD");
    g_autoptr(GHashTable) queues =
        g_hash_table_new_full(g_str_hash, g_str_equal, NULL, (GDestroyNotify)fanfold_attrs_free);

    if (!read_queues(server->config, queues, error))
        return false;
    for (guint i = 0; i < statements->len; i++)
        if (!start_one(server, statements->pdata[i], queues, error))
            return false;
    return true;
}

const struct server_part lpd_part = {(const char *const[]){"LPD", "LPDQUEUE", NULL}, start};
