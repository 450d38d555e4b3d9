#include "spool/queue/lifecycle.h"

#include "spool/queue/selection.h"
#include "spool/queue/writer.h"

struct removal {
    struct spool *spool;
    int64_t job;
    int64_t purges_after; /* the groups with later keys go too */
};

static bool close_datasets(struct spool *spool, int64_t job, unsigned flags, GError **error)
{
    g_autoptr(GArray) keys = store_keys(
        spool->store, SQL("SELECT key FROM datasets WHERE job = ? AND open", SQL_NUMBER(job)));

    for (unsigned i = 0; i < keys->len; i++) {
        struct writer *writer = writer_reopen(spool, g_array_index(keys, int64_t, i), error);

        if (!writer || !writer_close(writer, flags, error))
            return false;
    }
    return true;
}

/* Inside a transaction. */
static void mark_ended(struct spool *spool, const struct job *job, const struct job_ending *ending)
{
    struct event event = job_event(job, EVENT_JOB_ENDED);

    if (job->state == JOB_OUTPUT)
        return;
    event.text = ending->retcode;
    spool_announce(spool, &event);
    store_run(spool->store,
              SQL("UPDATE jobs SET state = 2, abnormal = ?, retcode = ?, ended = ? WHERE key = ?",
                  SQL_NUMBER(ending->abnormal), SQL_TEXT(ending->retcode),
                  SQL_NUMBER(g_get_real_time()), SQL_NUMBER(job->key)));
}

bool job_end(struct spool *spool, int64_t key, const struct job_ending *ending, GError **error)
{
    if (!close_datasets(spool, key, ending->incomplete ? WRITER_INCOMPLETE : 0, error))
        return false;
    store_begin(spool->store);

    g_autoptr(Job) job = jobs_get(spool, key, NULL);
    g_autoptr(GPtrArray) outputs = outputs_unqueued(spool, key, NULL);
    if (!job || job->state == JOB_OUTPUT) {
        store_fail(spool->store, FANFOLD_CANCELLED, "the job has been purged");
    } else if (store_number(spool->store, SQL("SELECT 1 FROM datasets WHERE job = ? AND open",
                                              SQL_NUMBER(key)))) {
        store_fail(spool->store, FANFOLD_BUSY, "a data set of %s is still open", job->id);
    } else {
        /* Groups come first: the removal of one with OUTDISP=PURGE must not take the job. */
        job->abnormal = ending->abnormal;
        groups_build(spool, job, outputs);
        mark_ended(spool, job, ending);
        groups_remove_spent_job(spool, key);
    }
    return store_commit(spool->store, error) && store_sync(spool->store, error);
}

/* Inside a transaction. */
static void discard(struct spool *spool, const struct job *job)
{
    g_autoptr(GArray) unqueued =
        store_keys(spool->store, SQL("SELECT key FROM datasets d WHERE job = ? AND NOT EXISTS"
                                     " (SELECT 1 FROM outputs WHERE dataset = d.key AND grp != 0)",
                                     SQL_NUMBER(job->key)));

    for (unsigned i = 0; i < unqueued->len; i++)
        datasets_remove(spool, g_array_index(unqueued, int64_t, i));
    mark_ended(spool, job, &(struct job_ending){.abnormal = true});
    groups_remove_spent_job(spool, job->key);
}

static bool try_removal(const struct removal *removal, GError **error)
{
    struct spool *spool = removal->spool;

    store_begin(spool->store);

    g_autoptr(Job) job = jobs_get(spool, removal->job, error);
    g_autoptr(GArray) groups =
        store_keys(spool->store, SQL("SELECT key FROM groups WHERE job = ? AND key > ?",
                                     SQL_NUMBER(removal->job), SQL_NUMBER(removal->purges_after)));
    if (job && (groups->len > 0 || job->state != JOB_OUTPUT))
        discard(spool, job);
    for (unsigned i = 0; i < groups->len; i++)
        groups_purge(spool, g_array_index(groups, int64_t, i), NULL);
    return store_commit(spool->store, error) && job;
}

static gboolean retry_removal(void *removal)
{
    g_autoptr(GError) error = NULL;

    return !try_removal(removal, &error) && store_may_mend(error);
}

/* Whoever gives a job up has usually gone by the time the disk has room again. */
static bool remove_job(struct removal removal, GError **error)
{
    g_autoptr(GError) failure = NULL;

    if (try_removal(&removal, &failure))
        return true;
    if (store_may_mend(failure))
        g_timeout_add_full(G_PRIORITY_DEFAULT, STORE_RETRY_MILLISECONDS, retry_removal,
                           g_memdup2(&removal, sizeof removal), g_free);
    g_propagate_error(error, g_steal_pointer(&failure));
    return false;
}

bool job_discard(struct spool *spool, int64_t key, GError **error)
{
    return remove_job((struct removal){spool, key, .purges_after = INT64_MAX}, error);
}

bool job_purge(struct spool *spool, int64_t key, GError **error)
{
    return remove_job((struct removal){spool, key, .purges_after = 0}, error);
}

bool job_accept(struct spool *spool, int64_t key, const struct job_ending *ending, GError **error)
{
    const int64_t spun = store_number(
        spool->store, SQL("SELECT max(key) FROM groups WHERE job = ?", SQL_NUMBER(key)));

    if (job_end(spool, key, ending, error))
        return true;
    /* It may have been queued, and only the sync have failed. */
    remove_job((struct removal){spool, key, .purges_after = spun}, NULL);
    return false;
}

bool job_end_at_last(struct spool *spool, int64_t key, const struct job_ending *ending)
{
    for (;;) {
        g_autoptr(GError) error = NULL;

        if (job_end(spool, key, ending, &error) || !store_may_mend(error))
            return !error;
        g_usleep(STORE_RETRY_MILLISECONDS * G_TIME_SPAN_MILLISECOND);
    }
}

/* ---- After a stop or a crash ---- */

static bool free_selected_groups(struct spool *spool, GError **error)
{
    store_begin(spool->store);

    g_autoptr(GArray) keys =
        store_keys(spool->store, SQL("SELECT key FROM groups WHERE selected_by IS NOT NULL"));
    for (unsigned i = 0; i < keys->len; i++) {
        const int64_t key = g_array_index(keys, int64_t, i);
        const bool unfinished = store_number(
            spool->store, SQL("SELECT 1 FROM outputs WHERE grp = ? AND NOT done", SQL_NUMBER(key)));

        selection_end(spool, key, unfinished ? SELECTION_REQUEUE : SELECTION_DONE, NULL, NULL);
    }
    return store_commit(spool->store, error);
}

/* A failure leaves the job for the next start, and is no reason to print nothing meanwhile. */
static void recover_job(struct spool *spool, int64_t key)
{
    const struct job_ending ending = {.abnormal = true, .incomplete = true};
    g_autoptr(Job) job = jobs_get(spool, key, NULL);
    g_autoptr(GError) error = NULL;

    if (!job || job->recovery == JOB_LEAVE)
        return;

    struct event about = job_event(job, EVENT_LOG);
    about.severity = FSI_WARNING;
    if (job->recovery == JOB_DISCARD && job_discard(spool, key, &error))
        events_log(spool->events, &about, "%s was never accepted, and is dropped", job->name);
    else if (job->recovery == JOB_KEEP && job_end(spool, key, &ending, &error))
        events_log(spool->events, &about, "%s was cut off; what it had written is kept", job->name);
    else if (error)
        events_log(spool->events, &about, "%s cannot be recovered now: %s", job->name,
                   error->message);
}

static bool recover(struct server *server, GError **error)
{
    struct spool *spool = server->spool;
    g_autoptr(GArray) jobs = store_keys(spool->store, SQL("SELECT key FROM jobs WHERE state < 2"));

    for (unsigned i = 0; i < jobs->len; i++)
        recover_job(spool, g_array_index(jobs, int64_t, i));
    return free_selected_groups(spool, error);
}

const struct server_part recovery_part = {.start = recover};
