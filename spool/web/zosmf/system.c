/* /zosmf/info and the z/OSMF console API. */
#include "spool/web/routes.h"

#include <string.h>

static bool send_info(struct call *call, GError **error)
{
    g_autofree char *port = g_strdup_printf(
        "%u", g_inet_socket_address_get_port(exchange_local_address(call->exchange)));
    JsonObject *object = json_object_new();

    json_object_set_string_member(object, "zosmf_hostname", g_get_host_name());
    json_object_set_string_member(object, "zosmf_port", port);
    json_object_set_string_member(object, "zosmf_saf_realm", call->server->system);
    json_object_set_string_member(object, "zos_version", "Fanfold " FANFOLD_VERSION);
    json_object_set_string_member(object, "zosmf_full_version", FANFOLD_VERSION);
    json_object_set_string_member(object, "api_version", "1");
    json_object_set_array_member(object, "plugins", json_array_new());
    return call_answer(call, SOUP_STATUS_OK, object);
}

/* The whole reply comes at once, so there is no key to collect more with. A rejected command has
 * a reply like any other, as on z/OS; only a refusal is an HTTP error. */
static bool issue_command(struct call *call, GError **error)
{
    g_autoptr(JsonObject) body = call_read_json(call, error);
    g_autoptr(GPtrArray) lines = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GError) cause = NULL;

    if (!body)
        return false;

    const char *command = json_text_of(body, "cmd"), *key = json_text_of(body, "sol-key");
    const char *system = json_text_of(body, "system") ?: call->server->system;
    if (!command)
        return fail(error, FANFOLD_INVALID, "expected \"cmd\", the command");
    if (g_ascii_strcasecmp(system, call->server->system) != 0)
        return fail(error, FANFOLD_INVALID, "the only system here is %s", call->server->system);
    if (!call_command(call, command, lines, &cause) && error_code(cause) == FANFOLD_DENIED) {
        g_propagate_error(error, g_steal_pointer(&cause));
        return false;
    }
    g_ptr_array_add(lines, NULL);

    g_autofree char *reply = g_strjoinv("\r", (char **)lines->pdata);
    JsonObject *object = json_object_new();
    json_object_set_string_member(object, "cmd-response", reply);
    if (key)
        json_object_set_boolean_member(object, "sol-key-detected", strstr(reply, key) != NULL);
    return call_answer(call, SOUP_STATUS_OK, object);
}

const struct route zosmf_system_routes[] = {
    {"GET", "/zosmf/info", send_info},
    {"PUT", "/zosmf/restconsoles/consoles/*", issue_command},
    {0},
};
