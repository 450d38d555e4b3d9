/* The requests of fanfold/sysout.h. */
#include "lib/bytes.h"
#include "lib/text.h"
#include "lib/token.h"
#include "spool/queue/lifecycle.h"
#include "spool/queue/writer.h"
#include "spool/service/service.h"

#define MOST_OPEN 256 /* jobs, and data sets, for one client */
#define LENGTH_BYTES 4

struct open_dataset {
    int64_t job;
    struct writer *writer;
    GError *failure; /* of a put, which has no reply */
    bool unflushed;
};

struct writing {
    struct spool *spool;
    GHashTable *jobs;     /* a key to its struct job */
    GHashTable *datasets; /* the client's handle to its struct open_dataset */
    unsigned last_handle;
};

static void open_dataset_free(void *data)
{
    struct open_dataset *dataset = data;

    writer_free(dataset->writer);
    g_clear_error(&dataset->failure);
    g_free(dataset);
}

static void abandon_job(void *key, void *value, void *context)
{
    const struct job_ending ending = {.abnormal = true, .incomplete = true};
    const struct job *job = value;
    struct spool *spool = context;
    struct event about = job_event(job, EVENT_LOG);

    about.severity = FSI_WARNING;
    if (job->recovery == JOB_DISCARD)
        job_discard(spool, job->key, NULL);
    else if (job_end_at_last(spool, job->key, &ending))
        events_log(spool->events, &about, "%s lost its writer; what it had written is kept",
                   job->name);
}

static void writing_free(void *data)
{
    struct writing *writing = data;

    g_hash_table_unref(writing->datasets);
    g_hash_table_foreach(writing->jobs, abandon_job, writing->spool);
    g_hash_table_unref(writing->jobs);
    g_free(writing);
}

static struct writing *writing_of(struct session *session)
{
    struct writing *writing = g_datalist_get_data(&session->state, "writing");

    if (writing)
        return writing;
    writing = g_new0(struct writing, 1);
    writing->spool = session->server->spool;
    writing->jobs =
        g_hash_table_new_full(g_int64_hash, g_int64_equal, NULL, (GDestroyNotify)job_free);
    writing->datasets = g_hash_table_new_full(NULL, NULL, NULL, open_dataset_free);
    g_datalist_set_data_full(&session->state, "writing", writing, writing_free);
    return writing;
}

static struct job *job_of(struct writing *writing, const struct message *request, GError **error)
{
    const int64_t key = message_number(request, "job", 0);
    struct job *job = g_hash_table_lookup(writing->jobs, &key);

    if (!job)
        error_set(error, FANFOLD_INVALID, "no such job is open");
    return job;
}

static void *handle_of(const struct message *request)
{
    return GUINT_TO_POINTER(message_number(request, "handle", 0));
}

static struct open_dataset *dataset_of(struct writing *writing, const struct message *request,
                                       GError **error)
{
    struct open_dataset *dataset = g_hash_table_lookup(writing->datasets, handle_of(request));

    if (!dataset)
        error_set(error, FANFOLD_INVALID, "no such data set is open");
    return dataset;
}

static bool check_room(GHashTable *table, const char *what, GError **error)
{
    return g_hash_table_size(table) < MOST_OPEN ||
           fail(error, FANFOLD_LIMIT, "a client may have %d %s open at once", MOST_OPEN, what);
}

static bool begin_job(struct session *session, struct message *request, struct message *reply,
                      GError **error)
{
    struct writing *writing = writing_of(session);
    g_autoptr(FanfoldAttrs) attrs = message_attrs(request, "attrs", error);

    if (!attrs || !check_room(writing->jobs, "jobs", error))
        return false;

    g_autofree char *name = text_to_name(session->caller->name, "SYSOUT");
    const struct job model = {
        .name = (char *)attrs_get_or(attrs, "JOBNAME", name),
        .owner = session->caller->name,
        .origin = (char *)"submit",
        .state = JOB_ACTIVE,
        .recovery = attrs_is(attrs, "INCOMPLETE", "DISCARD") ? JOB_DISCARD : JOB_KEEP,
        .attrs = attrs,
    };
    struct job *job = jobs_create(writing->spool, &model, error);
    if (!job)
        return false;
    g_hash_table_insert(writing->jobs, &job->key, job);
    message_add_number(reply, "job", job->key);
    message_add_text(reply, "id", job->id);
    token_add(reply, writing->spool->id, job->key, 0);
    return true;
}

static bool open_dataset(struct session *session, struct message *request, struct message *reply,
                         GError **error)
{
    struct writing *writing = writing_of(session);
    const struct job *job = job_of(writing, request, error);
    g_autoptr(FanfoldAttrs) attrs = job ? message_attrs(request, "attrs", error) : NULL;
    struct open_dataset dataset = {0};

    if (!attrs || !check_room(writing->datasets, "data sets", error) ||
        !(dataset.writer = writer_open(writing->spool, job->key, attrs, 0, error)))
        return false;
    dataset.job = job->key;
    g_hash_table_insert(writing->datasets, GUINT_TO_POINTER(++writing->last_handle),
                        g_memdup2(&dataset, sizeof dataset));
    message_add_number(reply, "handle", writing->last_handle);
    token_add(reply, writing->spool->id, job->key, writer_dataset(dataset.writer));
    return true;
}

static void flush_dataset(void *handle, void *value, void *unused)
{
    struct open_dataset *dataset = value;

    /* What was put before a refusal, such as OUTLIM's, is to be seen too. */
    if (dataset->unflushed)
        writer_flush(dataset->writer, dataset->failure ? NULL : &dataset->failure);
    dataset->unflushed = false;
}

static void flush_all(struct session *session)
{
    g_hash_table_foreach(writing_of(session)->datasets, flush_dataset, NULL);
}

/* "records" has each record after its length. */
static bool put_records(struct session *session, struct message *request, struct message *reply,
                        GError **error)
{
    struct open_dataset *dataset = dataset_of(writing_of(session), request, error);
    size_t size;
    const uint8_t *records = message_bytes(request, "records", &size);

    if (!dataset)
        return false;
    for (size_t at = 0; at < size && !dataset->failure;) {
        const size_t length =
            size - at >= LENGTH_BYTES ? bytes_get(records + at, LENGTH_BYTES) : size;

        at += LENGTH_BYTES;
        if (at > size || length > size - at)
            return fail(&dataset->failure, FANFOLD_PROTOCOL, "a record runs past its message");
        writer_put(dataset->writer, records + at, length, &dataset->failure);
        at += length;
    }
    dataset->unflushed = true;
    session->before_waiting = flush_all;
    return true;
}

static bool check_failure(const struct open_dataset *dataset, GError **error)
{
    return !dataset->failure ||
           fail(error, error_code(dataset->failure), "%s", dataset->failure->message);
}

static bool flush_records(struct session *session, struct message *request, struct message *reply,
                          GError **error)
{
    struct open_dataset *dataset = dataset_of(writing_of(session), request, error);

    if (dataset)
        flush_dataset(NULL, dataset, NULL);
    return dataset && check_failure(dataset, error) &&
           (!message_number(request, "sync", 0) || writer_sync(dataset->writer, error));
}

/* What was put before a failure stays, marked incomplete. */
static bool close_writer(struct open_dataset *dataset, unsigned flags, GError **error)
{
    if (dataset->failure) {
        writer_close(g_steal_pointer(&dataset->writer), flags | WRITER_INCOMPLETE, NULL);
        return check_failure(dataset, error);
    }
    return writer_close(g_steal_pointer(&dataset->writer), flags, error);
}

static bool close_dataset(struct session *session, struct message *request, struct message *reply,
                          GError **error)
{
    struct writing *writing = writing_of(session);
    struct open_dataset *dataset = dataset_of(writing, request, error);
    g_autoptr(FanfoldAttrs) found = dataset ? message_attrs(request, "attrs", error) : NULL;

    if (!found)
        return false;
    if (!dataset->failure && fanfold_attrs_name(found, 0))
        writer_describe(dataset->writer, found, &dataset->failure);

    const bool closed =
        close_writer(dataset, message_number(request, "spin", 0) ? WRITER_SPIN : 0, error);
    g_hash_table_remove(writing->datasets, handle_of(request));
    return closed;
}

/* With `keep` the job's open data sets are closed, and otherwise only let go of. */
static bool drop_datasets(struct writing *writing, int64_t job, bool keep, GError **error)
{
    GHashTableIter each;
    void *value;
    bool sound = true;

    for (g_hash_table_iter_init(&each, writing->datasets);
         g_hash_table_iter_next(&each, NULL, &value);) {
        struct open_dataset *dataset = value;

        if (dataset->job != job)
            continue;
        sound = sound && (!keep || close_writer(dataset, 0, error));
        g_hash_table_iter_remove(&each);
    }
    return sound;
}

/* The key of the request's job, which is no longer open to the client; or 0. */
static int64_t take_job(struct writing *writing, const struct message *request, GError **error)
{
    const struct job *job = job_of(writing, request, error);
    const int64_t key = job ? job->key : 0;

    g_hash_table_remove(writing->jobs, &key);
    return key;
}

static bool end_job(struct session *session, struct message *request, struct message *reply,
                    GError **error)
{
    struct writing *writing = writing_of(session);
    const int64_t key = take_job(writing, request, error);

    if (!key)
        return false;
    if (drop_datasets(writing, key, true, error))
        return job_accept(writing->spool, key, &(struct job_ending){.incomplete = true}, error);
    job_discard(writing->spool, key, NULL);
    return false;
}

static bool discard_job(struct session *session, struct message *request, struct message *reply,
                        GError **error)
{
    struct writing *writing = writing_of(session);
    const int64_t key = take_job(writing, request, error);

    return key && drop_datasets(writing, key, false, error) &&
           job_discard(writing->spool, key, error);
}

const struct request_type sysout_requests[] = {
    {"job-begin", begin_job},
    {"job-end", end_job},
    {"job-discard", discard_job},
    {"sysout-open", open_dataset},
    {"sysout-put", put_records, .unanswered = true},
    {"sysout-flush", flush_records},
    {"sysout-close", close_dataset},
    {0},
};
