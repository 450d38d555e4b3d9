/* A file to print, streamed to the spool. The query has its name, and attributes. */
#include "lib/text.h"
#include "spool/net/intake.h"
#include "spool/queue/lifecycle.h"
#include "spool/web/routes.h"

static bool read_attrs(const struct call *call, struct fanfold_attrs *attrs, GError **error)
{
    GHashTableIter each;
    void *name, *value;

    g_hash_table_iter_init(&each, call->query);
    while (g_hash_table_iter_next(&each, &name, &value))
        if (!g_str_equal(name, "file") && !succeeded(fanfold_attrs_set(attrs, name, value), error))
            return false;
    return intake_check_attrs(attrs, error);
}

static bool take_body(struct call *call, const struct job *job, const char *name,
                      const struct fanfold_attrs *attrs, uint64_t expected, GError **error)
{
    g_autoptr(Intake) intake = intake_new(call->server->spool, job, name, attrs, expected);

    for (;;) {
        g_autoptr(GBytes) piece = exchange_read(call->exchange, error);

        if (!piece)
            return false;
        if (g_bytes_get_size(piece) == 0)
            return intake_finish(intake, error);
        if (!intake_feed(intake, g_bytes_get_data(piece, NULL), g_bytes_get_size(piece), error))
            return false;
    }
}

static bool upload(struct call *call, GError **error)
{
    struct spool *spool = call->server->spool;
    const struct job model = {
        .owner = call->caller->name, .origin = (char *)"web", .recovery = JOB_DISCARD};
    const uint64_t size =
        g_ascii_strtoull(exchange_header(call->exchange, "content-length") ?: "", NULL, 10);
    g_autofree char *name = text_printable(call_text(call, "file") ?: "upload", -1);
    g_autofree char *dsname = text_to_name(name, NULL);
    g_autoptr(FanfoldAttrs) attrs = fanfold_attrs_new();

    fanfold_attrs_set(attrs, "DSNAME", dsname);
    if (!read_attrs(call, attrs, error) || !intake_check_room(spool, size, error))
        return false;

    g_autoptr(Job) job = intake_create_job(spool, &model, attrs, name, error);
    if (!job)
        return false;
    if (!take_body(call, job, name, attrs, size, error)) {
        job_discard(spool, job->key, NULL);
        return false;
    }
    if (!job_accept(spool, job->key, &(struct job_ending){0}, error))
        return false;

    JsonObject *object = json_object_new();
    json_object_set_string_member(object, "id", job->id);
    json_object_set_string_member(object, "name", job->name);
    return call_answer(call, SOUP_STATUS_CREATED, object);
}

const struct route upload_routes[] = {{"POST", "/api/jobs", upload}, {0}};
