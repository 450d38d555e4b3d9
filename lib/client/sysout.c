#include "lib/client/sysout.h"

#include "lib/bytes.h"
#include "lib/client/connection.h"
#include "lib/token.h"

#define LENGTH_BYTES 4
#define BATCH_BYTES 65536
/* A put has no reply, so after this many bytes we ask whether all is well. */
#define CHECK_BYTES ((size_t)16 * 1024 * 1024)

struct fanfold_job {
    struct fanfold *client;
    int64_t key;
    char *id;
    struct fanfold_token token;
    struct fanfold_attrs *attrs;
    GMutex lock; /* for `open`: each data set may have a thread of its own */
    GList *open;
};

struct fanfold_sysout {
    struct fanfold_job *job;
    int64_t handle;
    struct fanfold_token token;
    GString *batch;
    size_t unchecked;
};

static struct fanfold_token token_in(const struct message *reply)
{
    return token_of(reply) ? *token_of(reply) : (struct fanfold_token){{0}};
}

static struct message *job_request(const struct fanfold_job *job, const char *type)
{
    struct message *request = message_new(type);

    message_add_number(request, "job", job->key);
    return request;
}

static struct message *sysout_request(const struct fanfold_sysout *sysout, const char *type)
{
    struct message *request = message_new(type);

    message_add_number(request, "handle", sysout->handle);
    return request;
}

enum fanfold_result fanfold_job_begin(struct fanfold *client, const struct fanfold_attrs *attrs,
                                      struct fanfold_job **job)
{
    g_autoptr(Message) request = message_new("job-begin");
    g_autoptr(GError) error = NULL;

    *job = NULL;
    message_add_attrs(request, "attrs", attrs);

    g_autoptr(Message) reply = connection_ask(client, request, NULL, NULL, &error);
    if (!reply)
        return error_result(error);
    *job = g_new(struct fanfold_job, 1);
    **job = (struct fanfold_job){client, message_number(reply, "job", 0),
                                 g_strdup(message_text(reply, "id")), token_in(reply),
                                 fanfold_attrs_copy(attrs)};
    g_mutex_init(&(*job)->lock);
    return FANFOLD_OK;
}

const char *fanfold_job_id(const struct fanfold_job *job)
{
    return job->id;
}

const struct fanfold_token *fanfold_job_token(const struct fanfold_job *job)
{
    return &job->token;
}

const struct fanfold_attrs *job_attrs(const struct fanfold_job *job)
{
    return job->attrs;
}

static void sysout_free(void *data)
{
    struct fanfold_sysout *sysout = data;

    g_string_free(sysout->batch, TRUE);
    g_free(sysout);
}

static bool finish_job(struct fanfold_job *job, const char *type, GError **error)
{
    g_autoptr(Message) request = job_request(job, type);
    g_autoptr(Message) reply = connection_ask(job->client, request, NULL, NULL, error);

    g_list_free_full(job->open, sysout_free);
    g_mutex_clear(&job->lock);
    fanfold_attrs_free(job->attrs);
    g_free(job->id);
    g_free(job);
    return reply;
}

enum fanfold_result fanfold_job_end(struct fanfold_job *job)
{
    g_autoptr(GError) error = NULL;

    finish_job(job, "job-end", &error);
    return error_result(error);
}

void fanfold_job_discard(struct fanfold_job *job)
{
    if (job)
        finish_job(job, "job-discard", NULL);
}

enum fanfold_result fanfold_sysout_open(struct fanfold_job *job, const struct fanfold_attrs *attrs,
                                        struct fanfold_sysout **sysout)
{
    g_autoptr(Message) request = job_request(job, "sysout-open");
    g_autoptr(GError) error = NULL;

    *sysout = NULL;
    message_add_attrs(request, "attrs", attrs);

    g_autoptr(Message) reply = connection_ask(job->client, request, NULL, NULL, &error);
    if (!reply)
        return error_result(error);
    *sysout = g_new(struct fanfold_sysout, 1);
    **sysout = (struct fanfold_sysout){job, message_number(reply, "handle", 0), token_in(reply),
                                       g_string_new(NULL)};
    g_mutex_lock(&job->lock);
    job->open = g_list_prepend(job->open, *sysout);
    g_mutex_unlock(&job->lock);
    return FANFOLD_OK;
}

const struct fanfold_token *fanfold_sysout_token(const struct fanfold_sysout *sysout)
{
    return &sysout->token;
}

static bool flush(struct fanfold_sysout *sysout, bool sync, GError **error)
{
    g_autoptr(Message) request = sysout_request(sysout, "sysout-flush");

    message_add_number(request, "sync", sync);
    sysout->unchecked = 0;

    g_autoptr(Message) reply = connection_ask(sysout->job->client, request, NULL, NULL, error);
    return reply;
}

bool sysout_send(struct fanfold_sysout *sysout, GError **error)
{
    if (sysout->batch->len == 0)
        return true;

    g_autoptr(Message) request = sysout_request(sysout, "sysout-put");
    message_add_bytes(request, "records", sysout->batch->str, sysout->batch->len);
    sysout->unchecked += sysout->batch->len;
    g_string_truncate(sysout->batch, 0);
    return connection_tell(sysout->job->client, request, error) &&
           (sysout->unchecked < CHECK_BYTES || flush(sysout, false, error));
}

bool sysout_gather(struct fanfold_sysout *sysout, const void *record, size_t length, GError **error)
{
    GString *batch = sysout->batch;
    const size_t at = batch->len;

    if (length > FANFOLD_MOST_RECORD_BYTES)
        return fail(error, FANFOLD_LIMIT, "a record has %zu bytes; the most is %d", length,
                    FANFOLD_MOST_RECORD_BYTES);
    g_string_set_size(batch, at + LENGTH_BYTES + length);
    bytes_put((uint8_t *)batch->str + at, LENGTH_BYTES, length);
    if (length > 0)
        memcpy(batch->str + at + LENGTH_BYTES, record, length);
    return batch->len < BATCH_BYTES || sysout_send(sysout, error);
}

enum fanfold_result fanfold_sysout_put(struct fanfold_sysout *sysout, const void *record,
                                       size_t length)
{
    g_autoptr(GError) error = NULL;

    if (sysout_gather(sysout, record, length, &error))
        sysout_send(sysout, &error);
    return error_result(error);
}

enum fanfold_result fanfold_sysout_sync(struct fanfold_sysout *sysout)
{
    g_autoptr(GError) error = NULL;

    flush(sysout, true, &error);
    return error_result(error);
}

bool sysout_finish(struct fanfold_sysout *sysout, const struct fanfold_attrs *found, bool spin,
                   GError **error)
{
    struct fanfold_job *job = sysout->job;
    g_autoptr(Message) request = sysout_request(sysout, "sysout-close");

    message_add_attrs(request, "attrs", found);
    message_add_number(request, "spin", spin);

    g_autoptr(Message) reply =
        sysout_send(sysout, error) ? connection_ask(job->client, request, NULL, NULL, error) : NULL;
    g_mutex_lock(&job->lock);
    job->open = g_list_remove(job->open, sysout);
    g_mutex_unlock(&job->lock);
    sysout_free(sysout);
    return reply;
}

enum fanfold_result fanfold_sysout_close(struct fanfold_sysout *sysout)
{
    g_autoptr(GError) error = NULL;

    sysout_finish(sysout, NULL, false, &error);
    return error_result(error);
}

enum fanfold_result fanfold_sysout_spin(struct fanfold_sysout *sysout)
{
    g_autoptr(GError) error = NULL;

    sysout_finish(sysout, NULL, true, &error);
    return error_result(error);
}
