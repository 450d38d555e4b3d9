/* The z/OSMF console API. A command's reply is whole at once, so only that of an asynchronous one
 * is left to collect. */
#include "spool/web/routes.h"

#include <string.h>

#define CONSOLES "/zosmf/restconsoles/consoles/"
#define MOST_UNCOLLECTED 16 /* of one user */

struct reply {
    char *user, *key, *text;
};

static struct {
    GMutex lock;
    GQueue replies; /* oldest first */
} uncollected;

static void reply_free(struct reply *reply)
{
    g_free(reply->user);
    g_free(reply->key);
    g_free(reply->text);
    g_free(reply);
}

static void keep_reply(const char *user, const char *key, const char *text)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&uncollected.lock);
    const struct reply reply = {g_strdup(user), g_strdup(key), g_strdup(text)};
    GList *oldest = NULL;
    unsigned count = 0;

    for (GList *each = uncollected.replies.tail; each; each = each->prev) {
        if (g_str_equal(((struct reply *)each->data)->user, user)) {
            oldest = each;
            count++;
        }
    }
    if (count >= MOST_UNCOLLECTED) {
        reply_free(oldest->data);
        g_queue_delete_link(&uncollected.replies, oldest);
    }
    g_queue_push_tail(&uncollected.replies, g_memdup2(&reply, sizeof reply));
}

/* NULL if there is none, or no more. */
static char *take_reply(const char *user, const char *key)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&uncollected.lock);

    for (GList *each = uncollected.replies.head; each; each = each->next) {
        struct reply *reply = each->data;

        if (g_str_equal(reply->user, user) && g_str_equal(reply->key, key)) {
            char *text = g_steal_pointer(&reply->text);

            reply_free(reply);
            g_queue_delete_link(&uncollected.replies, each);
            return text;
        }
    }
    return NULL;
}

/* A rejected command has a reply like any other, as on z/OS; only a refusal is an HTTP error. */
static char *run_command(struct call *call, JsonObject *body, GError **error)
{
    const char *command = json_text_of(body, "cmd");
    const char *system = json_text_of(body, "system") ?: call->server->system;
    g_autoptr(GPtrArray) lines = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GError) cause = NULL;

    if (!command) {
        error_set(error, FANFOLD_INVALID, "expected \"cmd\", the command");
        return NULL;
    }
    if (g_ascii_strcasecmp(system, call->server->system) != 0) {
        error_set(error, FANFOLD_INVALID, "the only system here is %s", call->server->system);
        return NULL;
    }
    if (!call_command(call, command, lines, &cause) && error_code(cause) == FANFOLD_DENIED) {
        g_propagate_error(error, g_steal_pointer(&cause));
        return NULL;
    }
    g_ptr_array_add(lines, NULL);
    return g_strjoinv("\r", (char **)lines->pdata);
}

static void add_key(const struct call *call, JsonObject *object, const char *key)
{
    g_autofree char *name = g_uri_escape_string(call_word(call, 0), NULL, FALSE);
    g_autofree char *path = g_strconcat(CONSOLES, name, "/solmsgs/", key, NULL);
    g_autofree char *url = call_url(call, path);

    json_object_set_string_member(object, "cmd-response-key", key);
    json_object_set_string_member(object, "cmd-response-uri", path);
    json_object_set_string_member(object, "cmd-response-url", url);
}

static bool issue_command(struct call *call, GError **error)
{
    g_autoptr(JsonObject) body = call_read_json(call, error);
    g_autofree char *reply = body ? run_command(call, body, error) : NULL;

    if (!reply)
        return false;

    g_autofree char *key = g_strdup_printf("C%08X%08X", g_random_int(), g_random_int());
    const char *sought = json_text_of(body, "sol-key");
    JsonObject *object = json_object_new();
    add_key(call, object, key);
    if (g_ascii_strcasecmp(json_text_of(body, "async") ?: "N", "Y") == 0)
        keep_reply(call->caller->name, key, reply);
    else
        json_object_set_string_member(object, "cmd-response", reply);
    if (sought)
        json_object_set_boolean_member(object, "sol-key-detected", strstr(reply, sought) != NULL);
    return call_answer(call, SOUP_STATUS_OK, object);
}

/* An empty response is how a client learns that it has all. */
static bool collect_reply(struct call *call, GError **error)
{
    g_autofree char *reply = take_reply(call->caller->name, call_word(call, 1));
    JsonObject *object = json_object_new();

    json_object_set_string_member(object, "cmd-response", reply ?: "");
    return call_answer(call, SOUP_STATUS_OK, object);
}

const struct route zosmf_console_routes[] = {
    {"PUT", CONSOLES "*", issue_command},
    {"GET", CONSOLES "*/solmsgs/*", collect_reply},
    {0},
};
