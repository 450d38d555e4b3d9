#include "spool/net/listen.h"

#include <netinet/in.h>
#include <string.h>

#define BACKLOG 128

/* Every address of the host. A literal address needs no resolver, nor its threads. */
static GList *look_up(const char *host, GError **error)
{
    GInetAddress *literal = g_inet_address_new_from_string(host);
    if (literal)
        return g_list_append(NULL, literal);

    g_autoptr(GResolver) resolver = g_resolver_get_default();
    g_autoptr(GError) cause = NULL;
    GList *addresses = g_resolver_lookup_by_name(resolver, host, NULL, &cause);
    if (!addresses)
        error_set(error, FANFOLD_INVALID, "%s", cause->message);
    return addresses;
}

static GSocket *open_socket(GInetAddress *host, uint16_t port, GError **error)
{
    g_autoptr(GSocketAddress) address = g_inet_socket_address_new(host, port);
    GSocketFamily family = g_inet_address_get_family(host);
    g_autoptr(GSocket) socket = g_socket_new(family, G_SOCKET_TYPE_STREAM, 0, error);

    if (!socket || (family == G_SOCKET_FAMILY_IPV6 &&
                    !g_socket_set_option(socket, IPPROTO_IPV6, IPV6_V6ONLY, 1, error)))
        return NULL;
    g_socket_set_listen_backlog(socket, BACKLOG);
    if (!g_socket_bind(socket, address, TRUE, error) || !g_socket_listen(socket, error))
        return NULL;
    return g_steal_pointer(&socket);
}

/* A machine with no IPv6 is no reason to fail, so long as some address is left. */
static bool open_each(const char *text, GList *hosts, uint16_t port, GPtrArray *sockets,
                      GError **error)
{
    guint before = sockets->len;

    for (GList *host = hosts; host; host = host->next) {
        g_autoptr(GError) cause = NULL;
        GSocket *socket = open_socket(host->data, port, &cause);
        bool in_use = g_error_matches(cause, G_IO_ERROR, G_IO_ERROR_ADDRESS_IN_USE);
        bool denied = g_error_matches(cause, G_IO_ERROR, G_IO_ERROR_PERMISSION_DENIED);

        if (socket)
            g_ptr_array_add(sockets, socket);
        else if (in_use || denied || (!host->next && sockets->len == before))
            return fail(error, FANFOLD_IO, "cannot listen on %s: %s; %s", text, cause->message,
                        denied   ? "a port below 1024 needs root or CAP_NET_BIND_SERVICE"
                        : in_use ? "stop the program that has the port, or choose another"
                                 : "give an address of this machine");
    }
    return true;
}

static bool open_address(const char *text, uint16_t usual_port, GPtrArray *sockets, GError **error)
{
    const char *prefix = text[0] == ':' && text[1] != ':'              ? "127.0.0.1"
                         : strspn(text, G_CSET_DIGITS) == strlen(text) ? "127.0.0.1:"
                                                                       : "";
    g_autofree char *whole = g_strconcat(prefix, text, NULL);
    g_autoptr(GSocketConnectable) parsed = g_network_address_parse(whole, usual_port, NULL);
    g_autolist(GInetAddress) hosts = NULL;

    if (!parsed)
        return fail(error, FANFOLD_INVALID, "'%s' is no address: write it as 127.0.0.1:%u", text,
                    usual_port);

    const char *host = g_network_address_get_hostname(G_NETWORK_ADDRESS(parsed));
    if (g_str_equal(host, "*")) {
        hosts = g_list_append(hosts, g_inet_address_new_any(G_SOCKET_FAMILY_IPV4));
        hosts = g_list_append(hosts, g_inet_address_new_any(G_SOCKET_FAMILY_IPV6));
    } else {
        hosts = look_up(host, error);
    }
    return hosts && open_each(text, hosts, g_network_address_get_port(G_NETWORK_ADDRESS(parsed)),
                              sockets, error);
}

GPtrArray *listen_open(const struct fanfold_attrs *values, uint16_t usual_port, GError **error)
{
    g_autoptr(GPtrArray) sockets = g_ptr_array_new_with_free_func(g_object_unref);
    const char *text;

    for (size_t i = 0; (text = fanfold_attrs_item(values, "LISTEN", i)); i++)
        if (!open_address(text, usual_port, sockets, error))
            return NULL;
    return g_steal_pointer(&sockets);
}

static bool add_allowed(const char *text, GPtrArray *allowed, GError **error)
{
    if (strchr(text, '/')) {
        GInetAddressMask *mask = g_inet_address_mask_new_from_string(text, NULL);
        if (!mask)
            return fail(error, FANFOLD_INVALID,
                        "'%s' is no network: write it as 10.1.0.0/16, with zeros for the host",
                        text);
        g_ptr_array_add(allowed, mask);
        return true;
    }

    g_autolist(GInetAddress) hosts = look_up(text, error);
    for (GList *host = hosts; host; host = host->next) {
        guint bits = 8 * g_inet_address_get_native_size(host->data);
        g_ptr_array_add(allowed, g_inet_address_mask_new(host->data, bits, NULL));
    }
    return hosts != NULL;
}

GPtrArray *listen_allowed(const struct fanfold_attrs *values, GError **error)
{
    g_autoptr(GPtrArray) allowed = g_ptr_array_new_with_free_func(g_object_unref);
    const char *text;

    for (size_t i = 0; (text = fanfold_attrs_item(values, "ALLOW", i)); i++)
        if (!add_allowed(text, allowed, error))
            return NULL;
    return g_steal_pointer(&allowed);
}

bool listen_allows(const GPtrArray *allowed, GInetAddress *host)
{
    for (guint i = 0; i < allowed->len; i++)
        if (g_inet_address_mask_matches(allowed->pdata[i], host))
            return true;
    return allowed->len == 0;
}

GInetAddress *listen_peer(GSocket *socket)
{
    g_autoptr(GSocketAddress) address = g_socket_get_remote_address(socket, NULL);

    return address ? g_object_ref(g_inet_socket_address_get_address(G_INET_SOCKET_ADDRESS(address)))
                   : NULL;
}

char *listen_name(GSocket *socket)
{
    g_autoptr(GSocketAddress) address = g_socket_get_local_address(socket, NULL);

    return g_socket_connectable_to_string(G_SOCKET_CONNECTABLE(address));
}
