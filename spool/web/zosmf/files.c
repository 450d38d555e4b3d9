/* The z/OSMF jobs API: a job's spool files, and their records. */
#include "lib/codepage.h"
#include "spool/web/lines.h"
#include "spool/web/routes.h"
#include "spool/web/zosmf/objects.h"

#include <string.h>

#define PIECE 131072

struct mode {
    const char *name, *type;
    void (*add)(GString *out, struct lines *lines, const struct stored_record *record);
};

static JsonObject *file_object(const struct call *call, const struct job *job,
                               const struct dataset *dataset)
{
    g_autoptr(GPtrArray) outputs = outputs_of_dataset(call->server->spool, dataset->key, NULL);
    const struct output *output = outputs && outputs->len ? outputs->pdata[0] : NULL;
    const struct fanfold_attrs *attrs = dataset->attrs;
    g_autofree char *rest = g_strdup_printf("/files/%u/records", dataset->number);
    g_autofree char *url = zosmf_url(call, job, rest);
    JsonObject *object = zosmf_object(call, job);

    json_object_set_int_member(object, "id", dataset->number);
    json_object_set_string_member(object, "ddname", fanfold_attrs_get(attrs, "DDNAME"));
    json_object_set_string_member(object, "stepname", attrs_get_or(attrs, "STEPNAME", "JES2"));
    json_object_set_string_member(object, "procstep", fanfold_attrs_get(attrs, "PROCSTEP"));
    json_object_set_string_member(object, "class",
                                  attrs_get_or(output ? output->attrs : attrs, "CLASS", "A"));
    json_object_set_string_member(
        object, "recfm",
        attrs_is(attrs, "RECFM", "TEXT") ? "V" : fanfold_attrs_get(attrs, "RECFM"));
    json_object_set_int_member(object, "lrecl", fanfold_attrs_number(attrs, "LRECL", 0));
    json_object_set_int_member(object, "byte-count", (int64_t)dataset->bytes);
    json_object_set_int_member(object, "record-count", (int64_t)dataset->records);
    json_object_set_string_member(object, "subsystem", "JES2");
    json_object_set_string_member(object, "records-url", url);
    return object;
}

static bool list_files(struct call *call, GError **error)
{
    g_autoptr(Job) job = zosmf_find_job(call, error);
    g_autoptr(GPtrArray) datasets = job ? call_datasets(call, job, error) : NULL;

    if (!datasets)
        return false;

    JsonArray *array = json_array_new();
    for (unsigned i = 0; i < datasets->len; i++)
        if (((const struct dataset *)datasets->pdata[i])->sysout)
            json_array_add_object_element(array, file_object(call, job, datasets->pdata[i]));
    return call_answer_list(call, array);
}

static void add_text(GString *out, struct lines *lines, const struct stored_record *record)
{
    const struct shown_line line = lines_show(lines);

    if (line.asa)
        g_string_append_c(out, line.asa);
    else if (line.starts_page)
        g_string_append_c(out, '\f');
    g_string_append_len(out, line.text, (gssize)line.length);
    g_string_append_c(out, '\n');
}

static void add_bytes(GString *out, struct lines *lines, const struct stored_record *record)
{
    g_string_append_len(out, (const char *)record->data, (gssize)record->length);
}

static void add_record(GString *out, struct lines *lines, const struct stored_record *record)
{
    const uint32_t length = GUINT32_TO_BE(record->length);

    g_string_append_len(out, (const char *)&length, sizeof length);
    add_bytes(out, lines, record);
}

static const struct mode *find_mode(const char *name)
{
    static const struct mode modes[] = {
        {"text", PLAIN_TEXT, add_text},
        {"binary", "application/octet-stream", add_bytes},
        {"record", "application/octet-stream", add_record},
    };

    for (size_t i = 0; i < G_N_ELEMENTS(modes); i++)
        if (g_ascii_strcasecmp(name, modes[i].name) == 0)
            return &modes[i];
    return NULL;
}

/* "first-last" or "first,count", from 0. */
static bool read_range(const char *text, guint64 *first, guint64 *count, GError **error)
{
    g_auto(GStrv) parts = g_strsplit_set(text, "-,", -1);
    const bool has_last = strchr(text, '-');

    if (g_strv_length(parts) != 2 ||
        !g_ascii_string_to_unsigned(g_strstrip(parts[0]), 10, 0, INT64_MAX, first, NULL) ||
        !g_ascii_string_to_unsigned(g_strstrip(parts[1]), 10, has_last ? *first : 0, INT64_MAX,
                                    count, NULL))
        return fail(error, FANFOLD_INVALID,
                    "X-IBM-Record-Range: expected first-last or first,count, from 0");
    *count = has_last ? *count - *first + 1 : *count;
    return true;
}

/* A client names one EBCDIC code page for all files, though some here were never EBCDIC. */
static bool apply_encoding(const char *name, struct dataset *dataset, GError **error)
{
    const struct codepage *asked = codepage_find(name, error);
    const struct codepage *own =
        codepage_find(attrs_get_or(dataset->attrs, "ENCODING", "UTF-8"), NULL);

    if (asked && own && codepage_is_ebcdic(asked) && codepage_is_ebcdic(own))
        fanfold_attrs_set(dataset->attrs, "ENCODING", codepage_name(asked));
    return asked != NULL;
}

static bool send_all(struct call *call, struct lines *lines, const struct mode *mode,
                     uint64_t count, GError **error)
{
    g_autoptr(GString) out = g_string_new(NULL);
    const struct stored_record *record;
    GError *cause = NULL;

    while (count-- > 0 && (record = lines_next(lines, &cause))) {
        mode->add(out, lines, record);
        if (out->len < PIECE)
            continue;
        if (!exchange_write(call->exchange, mode->type, out->str, out->len, error))
            return false;
        g_string_truncate(out, 0);
    }
    if (!cause)
        return exchange_write(call->exchange, mode->type, out->str, out->len, error);
    g_propagate_error(error, cause);
    return false;
}

static bool send_records(struct call *call, GError **error)
{
    const char *range = exchange_header(call->exchange, "x-ibm-record-range");
    const char *encoding = call_text(call, "fileEncoding");
    const struct mode *mode = find_mode(call_text(call, "mode") ?: "text");
    g_autoptr(Job) job = zosmf_find_job(call, error);
    g_autoptr(Dataset) dataset =
        job ? call_find_dataset(call, job, call_word(call, 2), error) : NULL;
    guint64 first = 0, count = UINT64_MAX;

    if (!dataset)
        return job && error_code(*error) == FANFOLD_NOT_FOUND && zosmf_blame(call, REASON_NO_FILE);
    if (!mode) {
        error_set(error, FANFOLD_INVALID, "mode: expected text, binary or record");
        return zosmf_blame(call, REASON_QUERY_VALUE);
    }
    if (range && !read_range(range, &first, &count, error))
        return zosmf_blame(call, REASON_RECORD_RANGE);
    if (encoding && !apply_encoding(encoding, dataset, error))
        return zosmf_blame(call, REASON_ENCODING);

    g_autoptr(GPtrArray) datasets = g_ptr_array_new();
    g_ptr_array_add(datasets, dataset);

    g_autoptr(Lines) lines = lines_new(call->server->spool, datasets);
    lines_seek(lines, first);
    return send_all(call, lines, mode, count, error);
}

const struct route zosmf_file_routes[] = {
    {"GET", ZOSMF_JOBS "/*/*/files", list_files},
    {"GET", ZOSMF_JOBS "/*/*/files/*/records", send_records},
    {0},
};
