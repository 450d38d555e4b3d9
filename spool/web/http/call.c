#include "spool/web/http/call.h"

#include "lib/operands.h"
#include "lib/text.h"
#include "spool/console/console.h"
#include "spool/service/browse-names.h"

#include <string.h>

#define MOST_JSON_BYTES 16384
#define MOST_JSON_BRACKETS 200 /* the parser recurses */
#define MOST_REPLY_LINES 10000

const char *call_word(const struct call *call, unsigned index)
{
    return call->words->pdata[index];
}

const char *call_text(const struct call *call, const char *name)
{
    const char *value = g_hash_table_lookup(call->query, name);

    return value && *value ? value : NULL;
}

bool call_number(const struct call *call, const char *name, long least, long most, long *number,
                 GError **error)
{
    const char *text = call_text(call, name);

    if (!text || operand_number(text, least, most, number, error))
        return true;
    g_prefix_error(error, "%s: ", name);
    return false;
}

char *call_url(const struct call *call, const char *path)
{
    return g_strconcat(call->site->secure ? "https://" : "http://",
                       exchange_header(call->exchange, "host"), path, NULL);
}

/* ---- JSON ---- */

static bool read_small_body(struct call *call, GString *body, GError **error)
{
    for (size_t size = 1; size > 0 && body->len <= MOST_JSON_BYTES;) {
        g_autoptr(GBytes) piece = exchange_read(call->exchange, error);

        if (!piece)
            return false;

        const char *data = g_bytes_get_data(piece, &size);
        g_string_append_len(body, data, (gssize)size);
    }

    size_t brackets = 0;
    for (size_t i = 0; i < body->len; i++)
        brackets += body->str[i] == '[' || body->str[i] == '{';
    return (body->len <= MOST_JSON_BYTES && brackets <= MOST_JSON_BRACKETS) ||
           fail(error, FANFOLD_LIMIT, "a JSON body has at most %d bytes and %d brackets",
                MOST_JSON_BYTES, MOST_JSON_BRACKETS);
}

JsonObject *call_read_json(struct call *call, GError **error)
{
    g_autoptr(GString) body = g_string_new(NULL);
    g_autoptr(JsonParser) parser = json_parser_new();

    if (!read_small_body(call, body, error))
        return NULL;

    JsonNode *root = json_parser_load_from_data(parser, body->str, (gssize)body->len, NULL)
                         ? json_parser_get_root(parser)
                         : NULL;
    if (root && JSON_NODE_HOLDS_OBJECT(root))
        return json_node_dup_object(root);
    error_set(error, FANFOLD_INVALID, "the body must be a JSON object, in UTF-8");
    return NULL;
}

const char *json_text_of(JsonObject *object, const char *name)
{
    JsonNode *node = json_object_get_member(object, name);

    return node && json_node_get_value_type(node) == G_TYPE_STRING ? json_node_get_string(node)
                                                                   : NULL;
}

JsonObject *json_from_message(const struct message *message)
{
    JsonObject *object = json_object_new();
    struct field field;

    for (size_t cursor = 0; message_next_field(message, &cursor, &field);) {
        g_autofree char *text = field.kind == FIELD_TEXT ? text_printable(field.data, -1) : NULL;

        if (text)
            json_object_set_string_member(object, field.name, text);
        else if (field.kind == FIELD_NUMBER)
            json_object_set_int_member(object, field.name, field.number);
    }
    return object;
}

static bool answer_node(struct call *call, unsigned status, JsonNode *node)
{
    g_autofree char *text = json_to_string(node, FALSE);

    exchange_answer(call->exchange, status, "application/json", text, strlen(text));
    json_node_unref(node);
    return true;
}

bool call_answer(struct call *call, unsigned status, JsonObject *object)
{
    JsonNode *node = json_node_new(JSON_NODE_OBJECT);

    json_node_take_object(node, object);
    return answer_node(call, status, node);
}

bool call_answer_list(struct call *call, JsonArray *array)
{
    JsonNode *node = json_node_new(JSON_NODE_ARRAY);

    json_node_take_array(node, array);
    return answer_node(call, SOUP_STATUS_OK, node);
}

/* ---- The spool, as the caller may see it ---- */

struct job *call_find_job(const struct call *call, const char *id, GError **error)
{
    struct session session = {.server = call->server, .caller = call->caller};

    return session_find_job(&session, id, NULL, &(int64_t){0}, error);
}

GPtrArray *call_datasets(const struct call *call, const struct job *job, GError **error)
{
    GPtrArray *datasets = datasets_of_job(call->server->spool, job->key, error);

    for (unsigned i = datasets ? datasets->len : 0; i-- > 0;)
        if (!access_allows(call->server->access, call->caller, job, datasets->pdata[i],
                           ACCESS_READ))
            g_ptr_array_remove_index(datasets, i);
    return datasets;
}

struct dataset *call_find_dataset(const struct call *call, const struct job *job,
                                  const char *number, GError **error)
{
    const struct fanfold_browse_request request = {.job_id = job->id, .ddname = number};
    struct dataset *dataset = NULL;
    struct view view = {0};

    if (view_find(call->server->spool, &request, &view, error) &&
        access_check(call->server->access, call->caller, view.job, view.first, ACCESS_READ, error))
        dataset = g_steal_pointer(&view.first);
    view_clear(&view);
    return dataset;
}

static void add_line(void *context, const char *text)
{
    GPtrArray *lines = context;

    if (lines->len < MOST_REPLY_LINES)
        g_ptr_array_add(lines, text_printable(text, -1));
    else if (lines->len == MOST_REPLY_LINES)
        g_ptr_array_add(lines, g_strdup("THE REST OF THE REPLY IS IN THE SYSLOG"));
}

bool call_command(const struct call *call, const char *command, GPtrArray *lines, GError **error)
{
    return console_run(call->server->console, call->caller, command, add_line, lines, error);
}
