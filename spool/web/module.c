/* Reads each HTTP statement, and starts a site for it. */
#include "spool/web/web.h"

#include "lib/io.h"
#include "spool/access.h"
#include "spool/net/listen.h"
#include "spool/statement.h"
#include "spool/web/api/pulse.h"
#include "spool/web/credentials.h"
#include "spool/web/listener.h"

#include <string.h>
#include <unistd.h>

#define USUAL_PORT 8403

static const struct fanfold_parameter keywords[] = {
    {"LISTEN", FANFOLD_PARAMETER_TEXT, "Addresses to listen on", "127.0.0.1"},
    {"ALLOW", FANFOLD_PARAMETER_TEXT, "Hosts and networks that may connect"},
    {"HOSTS", FANFOLD_PARAMETER_TEXT, "Further names by which clients know this server"},
    {"CERT", FANFOLD_PARAMETER_PATH, "The certificate and its chain, as PEM; it turns TLS on"},
    {"KEY", FANFOLD_PARAMETER_PATH, "Its private key, if that is not in the same file"},
    {"PLAIN", FANFOLD_PARAMETER_FLAG, "Whether to serve without TLS off loopback", "NO"},
    {"SIGNIN", FANFOLD_PARAMETER_FLAG, "Whether to print a sign-in link at the start", "NO"},
    {"MSGCLASS", FANFOLD_PARAMETER_TEXT, "For jobs from the z/OSMF API that name none", "H"},
    {"CONNECTIONS", FANFOLD_PARAMETER_NUMBER, "Most connections at once", "256", 0, 1, 1000},
    {"IDLE", FANFOLD_PARAMETER_NUMBER, "Seconds that a client may be silent", "120", 0, 1, 86400},
    {0},
};

static void add_hosts(struct site *site, const char *keyword)
{
    const char *item;

    for (size_t i = 0; (item = fanfold_attrs_item(site->values, keyword, i)); i++) {
        g_autoptr(GSocketConnectable) parsed = g_network_address_parse(item, 0, NULL);
        const char *name = parsed ? g_network_address_get_hostname(G_NETWORK_ADDRESS(parsed)) : "";

        if (*name)
            g_hash_table_add(site->hosts, g_ascii_strdown(name, -1));
    }
}

static bool read_certificate(const struct site *site, GTlsCertificate **certificate, GError **error)
{
    const char *path = fanfold_attrs_item(site->values, "CERT", 0);
    const char *key = fanfold_attrs_item(site->values, "KEY", 0);
    g_autoptr(GError) cause = NULL;

    if (!path)
        return !key || fail(error, FANFOLD_INVALID, "KEY needs CERT, the certificate");
    if (!g_tls_backend_supports_tls(g_tls_backend_get_default()))
        return fail(error, FANFOLD_INVALID, "TLS needs the package glib-networking: install it");
    *certificate = g_tls_certificate_new_from_files(path, key ?: path, &cause);
    return *certificate ||
           fail(error, FANFOLD_INVALID, "cannot use the certificate %s with the key in %s: %s",
                path, key ?: path, cause->message);
}

static GInetSocketAddress *address_of(GSocket *socket)
{
    return G_INET_SOCKET_ADDRESS(g_socket_get_local_address(socket, NULL));
}

static bool check_private(const struct site *site, const GPtrArray *sockets, GError **error)
{
    if (sockets->len == 0)
        return fail(error, FANFOLD_INVALID, "LISTEN needs an address");
    for (unsigned i = 0; i < sockets->len; i++) {
        g_autoptr(GInetSocketAddress) address = address_of(sockets->pdata[i]);
        g_autofree char *name = listen_name(sockets->pdata[i]);

        if (!site->secure && !fanfold_attrs_flag(site->values, "PLAIN", false) &&
            !g_inet_address_get_is_loopback(g_inet_socket_address_get_address(address)))
            return fail(error, FANFOLD_INVALID,
                        "on %s tokens and output would cross the network unprotected; give CERT= "
                        "and KEY= for TLS, or PLAIN=YES to accept that",
                        name);
    }
    return true;
}

static char *url_of(const struct site *site, GSocket *socket)
{
    g_autoptr(GInetSocketAddress) address = address_of(socket);
    GInetAddress *host = g_inet_socket_address_get_address(address);
    g_autofree char *name = g_inet_address_get_is_any(host) ? g_strdup(g_get_host_name())
                                                            : g_inet_address_to_string(host);

    return g_uri_join(G_URI_FLAGS_NONE, site->secure ? "https" : "http", NULL, name,
                      g_inet_socket_address_get_port(address), "/", NULL, NULL);
}

/* The link goes to standard output alone: the log is kept, and others may be let in to read it.
 * A browser never sends what follows the '#'. */
static bool offer_link(struct site *site, GSocket *socket, GError **error)
{
    g_autoptr(Caller) self = access_caller(site->server->access, geteuid());
    g_autofree char *secret = credentials_new_secret(error);

    if (!secret)
        return false;

    g_autofree char *url = url_of(site, socket);
    g_autofree char *line = g_strdup_printf("Web console: %s#token=%s\n", url, secret);
    site->link_hash = credentials_hash(secret);
    site->link_user = g_strdup(self->name);
    io_write(STDOUT_FILENO, line, strlen(line));
    return true;
}

static bool check_class(const char *class, GError **error)
{
    return (g_ascii_isalnum(class[0]) && !class[1]) ||
           fail(error, FANFOLD_INVALID, "MSGCLASS is one letter or digit");
}

static bool start_site(struct site *site, const struct statement *statement, GError **error)
{
    g_autoptr(GTlsCertificate) certificate = NULL;
    g_autoptr(GPtrArray) allowed = NULL, sockets = NULL;

    if (!(site->values = statement_read(statement, keywords, NULL, error)))
        return false;
    if (!check_class(attrs_get_or(site->values, "MSGCLASS", ""), error))
        return statement_blame(statement, "MSGCLASS", error);
    if (!read_certificate(site, &certificate, error))
        return statement_blame(statement, "CERT", error);
    site->secure = certificate != NULL;
    if (!(allowed = listen_allowed(site->values, error)))
        return statement_blame(statement, "ALLOW", error);
    if (!(sockets = listen_open(site->values, USUAL_PORT, error)) ||
        !check_private(site, sockets, error))
        return statement_blame(statement, "LISTEN", error);

    site->hosts = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_hash_table_add(site->hosts, g_strdup("localhost"));
    g_hash_table_add(site->hosts, g_ascii_strdown(g_get_host_name(), -1));
    add_hosts(site, "LISTEN");
    add_hosts(site, "HOSTS");
    for (unsigned i = 0; i < sockets->len; i++) {
        g_autofree char *url = url_of(site, sockets->pdata[i]);

        events_log(site->server->events, NULL, "HTTP: listening on %s", url);
    }
    return (!fanfold_attrs_flag(site->values, "SIGNIN", false) ||
            offer_link(site, sockets->pdata[0], error)) &&
           listener_start(site, sockets, allowed, certificate, error);
}

bool web_module_start(struct server *server, const GPtrArray *statements, GError **error)
{
    struct pulse *pulse = pulse_new(server->events);

    for (unsigned i = 0; i < statements->len; i++) {
        struct site *site = g_new(struct site, 1);

        *site = (struct site){server, pulse};
        if (!start_site(site, statements->pdata[i], error))
            return false;
    }
    return true;
}
