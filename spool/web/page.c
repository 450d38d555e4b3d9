/* The console's files, which are built in from page/, and signing in and out. */
#include "spool/web/credentials.h"
#include "spool/web/http/guard.h"
#include "spool/web/routes.h"

#include <string.h>

#define HTML "text/html; charset=utf-8"
#define POLICY_END "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"

static const char *const types[][2] = {
    {".css", "text/css; charset=utf-8"},
    {".js", "text/javascript; charset=utf-8"},
    {".svg", "image/svg+xml"},
};

/* A resource is followed by a zero byte, and lasts as long as the module. */
static const char *file_text(const char *name)
{
    g_autofree char *path = g_strconcat("/fanfold/", name, NULL);
    g_autoptr(GBytes) bytes = strchr(name, '/') ? NULL : g_resources_lookup_data(path, 0, NULL);

    return bytes ? g_bytes_get_data(bytes, NULL) : NULL;
}

static bool answer_text(struct call *call, unsigned status, const char *type, const char *text)
{
    exchange_answer(call->exchange, status, type, text, strlen(text));
    return true;
}

/* A preview is fetched with the token and then shown from memory, hence blob:. */
static bool send_index(struct call *call, GError **error)
{
    exchange_set_header(
        call->exchange, "Content-Security-Policy",
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "frame-src blob:; object-src blob:; require-trusted-types-for 'script'; " POLICY_END);
    return answer_text(call, SOUP_STATUS_OK, HTML, file_text("index.html"));
}

static bool send_file(struct call *call, GError **error)
{
    const char *name = call_word(call, 0), *text = file_text(name);

    for (size_t i = 0; text && i < G_N_ELEMENTS(types); i++)
        if (g_str_has_suffix(name, types[i][0]))
            return answer_text(call, SOUP_STATUS_OK, types[i][1], text);
    return fail(error, FANFOLD_NOT_FOUND, "the console has no such file");
}

/* A stranger gets no further file, so this page has its style and script inside it. */
bool page_answer_sign_in(struct call *call, GError **error)
{
    g_autoptr(GString) page = g_string_new(file_text("sign-in.html"));
    g_autofree char *nonce = credentials_new_secret(error);

    if (!nonce)
        return false;

    g_autofree char *style =
        g_strdup_printf("<style nonce=\"%s\">%s</style>", nonce, file_text("theme.css"));
    g_autofree char *script = g_strdup_printf("<script type=\"module\" nonce=\"%s\">%s</script>",
                                              nonce, file_text("sign-in.js"));
    g_autofree char *policy = g_strdup_printf("default-src 'none'; script-src 'nonce-%s'; "
                                              "style-src 'nonce-%s'; img-src data:; " POLICY_END,
                                              nonce, nonce);
    g_string_replace(page, "<!-- theme.css -->", style, 1);
    g_string_replace(page, "<!-- icon.svg -->", file_text("icon.svg"), 1);
    g_string_replace(page, "<!-- sign-in.js -->", script, 1);
    exchange_set_header(call->exchange, "Content-Security-Policy", policy);
    return answer_text(call, SOUP_STATUS_UNAUTHORIZED, HTML, page->str);
}

static bool sign_in(struct call *call, GError **error)
{
    JsonObject *object = json_object_new();

    json_object_set_string_member(object, "user", call->caller->name);
    json_object_set_boolean_member(object, "operator", call->caller->is_operator);
    json_object_set_string_member(object, "system", call->server->system);
    guard_set_cookie(call, true);
    return call_answer(call, SOUP_STATUS_OK, object);
}

static bool sign_out(struct call *call, GError **error)
{
    guard_set_cookie(call, false);
    return call_answer(call, SOUP_STATUS_OK, json_object_new());
}

const struct route page_routes[] = {
    {"GET", "/", send_index, ROUTE_PAGE},
    {"GET", "/page/*", send_file, ROUTE_PAGE},
    {"POST", "/api/session", sign_in},
    {"DELETE", "/api/session", sign_out, ROUTE_PAGE},
    {0},
};
