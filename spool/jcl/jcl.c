/* The reader and the initiators as a part of the server, and the submission of a whole deck. */
#include "spool/console/console.h"
#include "spool/jcl/commands.h"
#include "spool/jcl/dispatcher.h"
#include "spool/jcl/files/records.h"
#include "spool/jcl/jobs/reader.h"

static bool cancel(struct server *server, int64_t job, GError **error)
{
    return jcl_cancel(server->jcl, job, error);
}

static bool start(struct server *server, GError **error)
{
    struct jcl_settings *settings = jcl_settings_read(server->config, error);

    if (!settings)
        return false;

    struct jcl *jcl = server->jcl = g_new0(struct jcl, 1);
    jcl->server = server;
    jcl->spool = server->spool;
    jcl->settings = settings;
    g_mutex_init(&jcl->lock);
    g_cond_init(&jcl->job_ended);
    jcl->tickets =
        g_hash_table_new_full(g_int64_hash, g_int64_equal, NULL, (GDestroyNotify)ticket_unref);
    jcl->steps = g_hash_table_new(g_str_hash, g_str_equal);
    jcl->news = g_async_queue_new_full(g_free);
    console_add_commands(server->console, jcl_commands);
    console_set_canceller(server->console, JCL_ORIGIN, cancel);
    return server->throwaway || dispatcher_start(jcl, error);
}

static void stop(struct server *server)
{
    dispatcher_stop(server->jcl);
}

const struct server_part jcl_part = {jcl_statements, start, stop};

/* From the ticket, since a job that has ended may be printed and gone already. */
static void add_job(void *context, struct ticket *ticket)
{
    GPtrArray *jobs = context;

    if (!ticket)
        return;

    struct job *job = g_memdup2(ticket->job, sizeof *job);
    bool ended = ticket->ended;
    job->name = g_strdup(job->name);
    job->owner = g_strdup(job->owner);
    job->origin = g_strdup(job->origin);
    job->tag = g_strdup(job->tag);
    job->attrs = fanfold_attrs_copy(job->attrs);
    job->retcode = ended ? g_strdup(ticket->retcode) : NULL;
    job->state = ended ? JOB_OUTPUT : JOB_INPUT;
    job->abnormal = ended && ticket->failed;
    g_ptr_array_add(jobs, job);
}

GPtrArray *jcl_submit(struct jcl *jcl, const struct caller *caller, const struct jcl_deck *deck,
                      GError **error)
{
    g_autoptr(GPtrArray) jobs = g_ptr_array_new_with_free_func((GDestroyNotify)job_free);
    struct reader_options options = {.name = deck->name,
                                     .msgclass = deck->msgclass,
                                     .symbols = deck->symbols,
                                     .submitted = add_job,
                                     .context = jobs};
    g_autoptr(Reader) reader = reader_open(jcl, caller, &options, error);

    if (!reader)
        return NULL;

    g_autoptr(FanfoldAttrs) hints = reader_hints(deck->attrs);
    g_autoptr(Records) records = records_new(deck->name, hints, &reader_sink, reader);
    if (!records_file(records, deck->fd, error) || !reader_finish(reader, error) ||
        !reader_check_file(reader, error))
        return NULL;
    return g_steal_pointer(&jobs);
}
