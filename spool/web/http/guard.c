#include "spool/web/http/guard.h"

#include "spool/web/credentials.h"

#include <string.h>

/* Where Zowe puts a token, by its --token-type. */
static const char *const token_cookies[] = {"LtpaToken2", "jwtToken", "apimlAuthenticationToken"};

static bool is_own_host(const struct call *call, const char *header)
{
    g_autoptr(GSocketConnectable) parsed = g_network_address_parse(header, 0, NULL);

    if (!parsed)
        return false;

    GInetAddress *local = g_inet_socket_address_get_address(exchange_local_address(call->exchange));
    g_autofree char *name =
        g_ascii_strdown(g_network_address_get_hostname(G_NETWORK_ADDRESS(parsed)), -1);
    g_autoptr(GInetAddress) address = g_inet_address_new_from_string(name);
    return g_hash_table_contains(call->site->hosts, name) ||
           (address &&
            (g_inet_address_equal(address, local) || g_inet_address_get_is_loopback(address)));
}

/* Behind a proxy that speaks TLS for us, the page's scheme is not ours. */
static bool is_own_origin(const struct call *call, const char *origin, const char *host)
{
    g_autofree char *secure = g_strconcat("https://", host, NULL);
    g_autofree char *plain = g_strconcat("http://", host, NULL);

    return g_ascii_strcasecmp(origin, secure) == 0 ||
           (!call->site->secure && g_ascii_strcasecmp(origin, plain) == 0);
}

bool guard_check_source(struct call *call, const struct route *route, GError **error)
{
    const char *host = exchange_header(call->exchange, "host") ?: "";
    const char *origin = exchange_header(call->exchange, "origin");
    const char *site = exchange_header(call->exchange, "sec-fetch-site") ?: "none";
    const bool follows_link =
        route && route->flags & ROUTE_PAGE &&
        g_strcmp0(exchange_header(call->exchange, "sec-fetch-dest"), "document") == 0;

    if (!is_own_host(call, host))
        return fail(error, FANFOLD_DENIED,
                    "this server is not known as '%.100s'; HTTP HOSTS= lists its names", host);
    if ((origin && !is_own_origin(call, origin, host)) ||
        (!g_str_equal(site, "none") && !g_str_equal(site, "same-origin") && !follows_link))
        return fail(error, FANFOLD_DENIED, "requests from other origins are refused");
    return true;
}

static char *cookie_of(const struct call *call, const char *name)
{
    g_auto(GStrv) cookies = g_strsplit(exchange_header(call->exchange, "cookie") ?: "", ";", -1);

    for (char **each = cookies; *each; each++) {
        const char *cookie = g_strstrip(*each);

        if (g_str_has_prefix(cookie, name) && cookie[strlen(name)] == '=')
            return g_strdup(cookie + strlen(name) + 1);
    }
    return NULL;
}

static char *password_of(const char *base64)
{
    gsize size;
    g_autofree char *decoded = (char *)g_base64_decode(base64, &size);
    const char *colon = size ? memchr(decoded, ':', size) : NULL;

    return colon ? g_strndup(colon + 1, decoded + size - colon - 1) : g_strdup("");
}

static char *token_of_request(const struct call *call)
{
    const char *header = exchange_header(call->exchange, "authorization") ?: "";
    char *token = NULL;

    if (g_ascii_strncasecmp(header, "Bearer ", strlen("Bearer ")) == 0)
        token = g_strdup(header + strlen("Bearer "));
    else if (g_ascii_strncasecmp(header, "Basic ", strlen("Basic ")) == 0)
        token = password_of(header + strlen("Basic "));
    for (size_t i = 0; !token && i < G_N_ELEMENTS(token_cookies); i++)
        token = cookie_of(call, token_cookies[i]);
    return token ? g_strstrip(token) : NULL;
}

/* A browser sends a cookie to every port of a host, so any local user's server may see this one.
 * It therefore holds the token's hash, which opens the console's files and no data. */
static char *cookie_name(const struct call *call)
{
    return g_strdup_printf("fanfold-%s", call->server->spool->id);
}

void guard_set_cookie(struct call *call, bool signed_in)
{
    g_autofree char *name = cookie_name(call);
    g_autofree char *cookie = g_strdup_printf(
        "%s=%s; Path=/; HttpOnly; SameSite=Lax%s%s", name, signed_in ? call->token_hash : "",
        signed_in ? "" : "; Max-Age=0", call->site->secure ? "; Secure" : "");

    exchange_set_header(call->exchange, "Set-Cookie", cookie);
}

static char *user_of(const struct call *call, const char *hash)
{
    return g_strcmp0(hash, call->site->link_hash) == 0
               ? g_strdup(call->site->link_user)
               : credentials_user(call->server->spool, hash);
}

/* A client that keeps on trying must not fill the log. */
static void log_wrong_token(const struct call *call)
{
    static _Atomic int64_t quiet_until;
    const int64_t now = g_get_monotonic_time();

    if (now < quiet_until)
        return;
    quiet_until = now + G_TIME_SPAN_MINUTE;
    events_log(call->server->events, &(struct event){.severity = FSI_WARNING},
               "access refused: %s gave a wrong token (logged once a minute at most)",
               exchange_peer(call->exchange));
}

bool guard_identify(struct call *call, const struct route *route, GError **error)
{
    g_autofree char *token = token_of_request(call);
    g_autofree char *name = cookie_name(call);

    if (token)
        call->token_hash = credentials_hash(token);
    else if (route && route->flags & ROUTE_PAGE)
        call->token_hash = cookie_of(call, name);

    g_autofree char *user = call->token_hash ? user_of(call, call->token_hash) : NULL;
    if (user) {
        call->caller = access_caller_named(call->server->access, user);
        return true;
    }
    if (token)
        log_wrong_token(call);
    call->status = SOUP_STATUS_UNAUTHORIZED;
    return fail(error, FANFOLD_DENIED, "%s; `fanfold token` makes one",
                token ? "the token is wrong, revoked or expired"
                      : "give a token, as a bearer token or as the password");
}
