#include "spool/web/router.h"

#include "lib/text.h"
#include "spool/web/http/guard.h"
#include "spool/web/routes.h"

#include <string.h>

#define ZOSMF_SERVICE_ERROR 6

static const struct route *const tables[] = {
    page_routes,         metrics_routes,    console_routes,       queue_routes,
    text_routes,         preview_routes,    upload_routes,        usage_routes,
    zosmf_job_routes,    zosmf_info_routes, zosmf_console_routes, zosmf_file_routes,
    zosmf_submit_routes,
};

static const char *const standing_headers[][2] = {
    {"Cache-Control", "no-store"},
    {"Content-Security-Policy", "default-src 'none'; frame-ancestors 'none'"},
    {"Cross-Origin-Opener-Policy", "same-origin"},
    {"Cross-Origin-Resource-Policy", "same-origin"},
    {"Referrer-Policy", "same-origin"},
    {"X-Content-Type-Options", "nosniff"},
};

static const unsigned statuses[] = {
    [FANFOLD_INVALID] = SOUP_STATUS_BAD_REQUEST,
    [FANFOLD_BAD_DATA] = SOUP_STATUS_BAD_REQUEST,
    [FANFOLD_NOT_FOUND] = SOUP_STATUS_NOT_FOUND,
    [FANFOLD_DENIED] = SOUP_STATUS_FORBIDDEN,
    [FANFOLD_BUSY] = SOUP_STATUS_CONFLICT,
    [FANFOLD_LIMIT] = SOUP_STATUS_REQUEST_ENTITY_TOO_LARGE,
    [FANFOLD_NO_SPACE] = SOUP_STATUS_INSUFFICIENT_STORAGE,
    [FANFOLD_CANCELLED] = SOUP_STATUS_CONFLICT,
};

/* What Zowe's --base-path puts before /zosmf is a gateway's business. */
static const char *path_of(const struct call *call)
{
    const char *path = exchange_path(call->exchange);

    return strstr(path, "/zosmf/") ?: path;
}

static bool path_matches(const char *pattern, const char *path, GPtrArray *words)
{
    g_ptr_array_set_size(words, 0);
    for (; *pattern; pattern++) {
        const size_t length = *pattern == '*' ? strcspn(path, "/") : *pattern == *path;
        char *word = *pattern == '*' ? g_uri_unescape_segment(path, path + length, NULL) : NULL;

        if (word)
            g_ptr_array_add(words, word);
        if (length == 0 || (*pattern == '*' && !word))
            return false;
        path += length;
    }
    return !*path || strcmp(path, "/") == 0;
}

/* With no route, `methods` has those that the path does take. */
static const struct route *find_route(struct call *call, GString *methods)
{
    const char *method = exchange_method(call->exchange);

    for (size_t i = 0; i < G_N_ELEMENTS(tables); i++) {
        for (const struct route *route = tables[i]; route->method; route++) {
            if (!path_matches(route->path, path_of(call), call->words))
                continue;
            if (g_str_equal(route->method, method) ||
                (route->flags && g_str_equal(route->method, "GET") && g_str_equal(method, "HEAD")))
                return route;
            g_string_append_printf(methods, "%s%s", methods->len ? ", " : "", route->method);
        }
    }
    return NULL;
}

static bool read_query(struct call *call, GError **error)
{
    g_auto(GStrv) pairs = g_strsplit(exchange_query(call->exchange) ?: "", "&", -1);

    for (char **pair = pairs; *pair; pair++) {
        const size_t length = strcspn(g_strdelimit(*pair, "+", ' '), "=");
        g_autofree char *name = g_uri_unescape_segment(*pair, *pair + length, NULL);
        g_autofree char *value = g_uri_unescape_string(*pair + length + !!(*pair)[length], NULL);

        if (!name || !value || !g_utf8_validate(name, -1, NULL) ||
            !g_utf8_validate(value, -1, NULL))
            return fail(error, FANFOLD_INVALID, "the query must be UTF-8, with %%XX escapes");
        if (*name)
            g_hash_table_insert(call->query, g_steal_pointer(&name), g_steal_pointer(&value));
    }
    return true;
}

static bool refuse_stranger(struct call *call, const struct route *route, GError **error)
{
    /* A Basic challenge would make a browser ask for a password over the console. */
    const bool for_browser =
        (route && route->flags & ROUTE_PAGE) || g_str_has_prefix(path_of(call), "/api/");

    exchange_set_header(call->exchange, "WWW-Authenticate",
                        for_browser ? "Bearer realm=\"Fanfold\"" : "Basic realm=\"Fanfold\"");
    if (!g_str_equal(path_of(call), "/"))
        return false;
    g_clear_error(error);
    return page_answer_sign_in(call, error);
}

static bool dispatch(struct call *call, GError **error)
{
    g_autoptr(GString) methods = g_string_new(NULL);
    const struct route *route = find_route(call, methods);

    if (!guard_check_source(call, route, error))
        return false;
    if (!(route && route->flags & ROUTE_OPEN) && !guard_identify(call, route, error))
        return refuse_stranger(call, route, error);
    if (route)
        return read_query(call, error) && route->handle(call, error);
    if (methods->len == 0)
        return fail(error, FANFOLD_NOT_FOUND, "there is nothing at %.200s", path_of(call));
    call->status = SOUP_STATUS_METHOD_NOT_ALLOWED;
    exchange_set_header(call->exchange, "Allow", methods->str);
    return fail(error, FANFOLD_INVALID, "%.200s takes %s", path_of(call), methods->str);
}

static void answer_failure(struct call *call, const GError *error)
{
    const enum fanfold_result code = error_code(error);
    const unsigned usual = code < G_N_ELEMENTS(statuses) ? statuses[code] : 0;
    g_autofree char *message = text_printable(error->message, -1);
    JsonObject *object = json_object_new();

    if (call->reason) {
        json_object_set_int_member(object, "rc", 4);
        json_object_set_int_member(object, "reason", call->reason);
        json_object_set_int_member(object, "category", ZOSMF_SERVICE_ERROR);
    }
    json_object_set_string_member(object, "message", message);
    call_answer(call, call->status ?: usual ?: SOUP_STATUS_INTERNAL_SERVER_ERROR, object);
}

void router_serve(const struct site *site, struct exchange *exchange)
{
    g_autoptr(GPtrArray) words = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GHashTable) query = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    struct call call = {site, site->server, exchange, .words = words, .query = query};
    g_autoptr(GError) error = NULL;

    for (size_t i = 0; i < G_N_ELEMENTS(standing_headers); i++)
        exchange_set_header(exchange, standing_headers[i][0], standing_headers[i][1]);

    const bool done = dispatch(&call, &error);
    const bool broke_off = !done && exchange_has_begun(exchange);
    if (!done && !broke_off)
        answer_failure(&call, error);
    if (broke_off && error_code(error) != FANFOLD_CANCELLED)
        events_log(site->server->events, &(struct event){.severity = FSI_WARNING},
                   "HTTP: the answer to %.200s broke off: %s", path_of(&call), error->message);
    exchange_end(exchange, !broke_off);
    caller_free(call.caller);
    g_free(call.token_hash);
}
