/* /zosmf/info, which names the server. */
#include "spool/web/routes.h"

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

const struct route zosmf_info_routes[] = {{"GET", "/zosmf/info", send_info}, {0}};
