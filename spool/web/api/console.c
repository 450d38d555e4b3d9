/* What an operator's console has: the printers, commands, and word of changes. */
#include "spool/service/describe.h"
#include "spool/web/api/pulse.h"
#include "spool/web/routes.h"

#include <limits.h>

#define PATIENCE (20 * G_TIME_SPAN_SECOND)

static bool list_printers(struct call *call, GError **error)
{
    g_autoptr(GPtrArray) printers = devices_list(call->server->devices);
    JsonArray *array = json_array_new();

    for (unsigned i = 0; i < printers->len; i++) {
        g_autoptr(Message) row = describe_printer(call->server, call->caller, printers->pdata[i]);

        json_array_add_object_element(array, json_from_message(row));
    }
    return call_answer_list(call, array);
}

static bool run_command(struct call *call, GError **error)
{
    g_autoptr(JsonObject) body = call_read_json(call, error);
    g_autoptr(GPtrArray) lines = g_ptr_array_new_with_free_func(g_free);

    if (!body || !call_command(call, json_text_of(body, "command") ?: "", lines, error))
        return false;

    JsonArray *array = json_array_new();
    for (unsigned i = 0; i < lines->len; i++)
        json_array_add_string_element(array, lines->pdata[i]);
    return call_answer_list(call, array);
}

static bool wait_for_changes(struct call *call, GError **error)
{
    static const char *const names[BEAT_COUNT] = {"printers", "queue", "text"};
    int64_t counts[BEAT_COUNT];
    long seen = -1;

    if (!call_number(call, "seen", 0, LONG_MAX, &seen, error))
        return false;

    JsonObject *object = json_object_new();
    json_object_set_int_member(object, "seen",
                               pulse_wait(call->site->pulse, seen, PATIENCE, counts));
    for (size_t i = 0; i < BEAT_COUNT; i++)
        json_object_set_int_member(object, names[i], counts[i]);
    return call_answer(call, SOUP_STATUS_OK, object);
}

const struct route console_routes[] = {
    {"GET", "/api/printers", list_printers},
    {"POST", "/api/command", run_command},
    {"GET", "/api/changes", wait_for_changes},
    {0},
};
