#include "spool/net/hercules-jobs.h"

#include "spool/net/intake.h"
#include "spool/queue/lifecycle.h"

#define RETRY_MICROSECONDS 250000

static void warn(const struct hercules_jobs *jobs, const char *what, const GError *cause)
{
    struct event about = jobs->job ? job_event(jobs->job, EVENT_LOG) : (struct event){0};

    about.severity = FSI_WARNING;
    events_log(jobs->server->events, &about, "%s: %s: %s", jobs->label, what, cause->message);
}

/* What the configuration says goes over what the separator says. */
static struct fanfold_attrs *job_attrs(const struct hercules_jobs *jobs)
{
    struct fanfold_attrs *attrs = fanfold_attrs_copy(jobs->given);

    fanfold_attrs_fill(attrs, jobs->facts);
    return attrs;
}

static bool open_job(struct hercules_jobs *jobs, GError **error)
{
    g_autoptr(FanfoldAttrs) attrs = job_attrs(jobs);
    struct job model = {
        .owner = jobs->owner, .origin = (char *)HERCULES_ORIGIN, .recovery = JOB_LEAVE};

    if (!intake_check_room(jobs->server->spool, 0, error))
        return false;
    jobs->records = 0;
    if (!jobs->job)
        jobs->job = intake_create_job(jobs->server->spool, &model, attrs, jobs->name, error);
    if (!jobs->job)
        return false;
    jobs->writer =
        writer_open(jobs->server->spool, jobs->job->key, printout_attrs(jobs->printout), 0, error);
    if (!jobs->writer) {
        if (error_code(*error) != FANFOLD_NO_SPACE) {
            job_discard(jobs->server->spool, jobs->job->key, NULL);
            g_clear_pointer(&jobs->job, job_free);
        }
        return false;
    }

    g_autoptr(GError) cause = NULL;
    if (!(jobs->tail = hercules_tail_new(jobs->server, jobs->job->key, &cause)))
        warn(jobs, "a crash would lose the page under way", cause);
    return true;
}

static void stop_writing(struct hercules_jobs *jobs)
{
    g_clear_pointer(&jobs->writer, writer_free);
    g_clear_pointer(&jobs->tail, hercules_tail_free);
}

static void close_job(struct hercules_jobs *jobs, bool whole)
{
    struct event about = job_event(jobs->job, EVENT_LOG);
    struct job_ending ending = {.incomplete = !whole};

    stop_writing(jobs);
    if (jobs->records == 0)
        job_discard(jobs->server->spool, jobs->job->key, NULL);
    else if (job_end_at_last(jobs->server->spool, jobs->job->key, &ending))
        events_log(jobs->server->events, &about, "%s: received %s%s", jobs->label, jobs->job->name,
                   whole ? "" : ", which broke off before its trailer");
    g_clear_pointer(&jobs->job, job_free);
}

static bool begin(void *context, const struct fanfold_attrs *facts, GError **error)
{
    struct hercules_jobs *jobs = context;

    fanfold_attrs_free(jobs->facts);
    jobs->facts = fanfold_attrs_copy(facts);
    return true;
}

static bool describe(void *context, const struct fanfold_attrs *facts, GError **error)
{
    struct hercules_jobs *jobs = context;
    g_autoptr(GError) cause = NULL;

    begin(context, facts, error);
    if (!jobs->job)
        return true;
    fanfold_attrs_free(jobs->job->attrs);
    jobs->job->attrs = job_attrs(jobs);
    g_free(jobs->job->name);
    jobs->job->name = g_strdup(attrs_get_or(jobs->job->attrs, "JOBNAME", jobs->name));

    const struct fanfold_attrs *output = jobs->job->attrs;
    if (!jobs_update(jobs->server->spool, jobs->job, JOB_NAME | JOB_ATTRS, &cause) ||
        (jobs->writer && !writer_set_outputs(jobs->writer, &output, 1, &cause)))
        warn(jobs, "cannot name the job", cause);
    return true;
}

/* An operator who purges a job that is arriving means all of it. Any other job that can take no
 * more is ended, so that it can print and make room, and the rest goes in another. */
static void give_up(struct hercules_jobs *jobs, const GError *cause)
{
    jobs->purged = error_code(cause) == FANFOLD_CANCELLED;
    warn(jobs, jobs->purged ? "the rest is passed over" : "the rest goes in a new job", cause);
    if (!jobs->purged) {
        close_job(jobs, true);
        return;
    }
    stop_writing(jobs);
    g_clear_pointer(&jobs->job, job_free);
}

/* While it waits nothing is read, which makes the guest's printer wait too. */
static bool put(void *context, const uint8_t *data, size_t length, GError **error)
{
    struct hercules_jobs *jobs = context;

    for (bool warned = false; !jobs->purged;) {
        g_autoptr(GError) cause = NULL;

        if ((jobs->writer || open_job(jobs, &cause)) &&
            writer_put(jobs->writer, data, length, &cause)) {
            jobs->records++;
            break;
        }
        if (jobs->writer && (jobs->records > 0 || error_code(cause) != FANFOLD_NO_SPACE)) {
            bool futile = jobs->records == 0;
            give_up(jobs, cause);
            if (!futile)
                continue;
        } else if (!warned) {
            warn(jobs, "waiting for room", cause);
            warned = true;
        }
        g_usleep(RETRY_MICROSECONDS);
    }
    return true;
}

static bool end(void *context, const struct fanfold_attrs *facts, bool whole, GError **error)
{
    struct hercules_jobs *jobs = context;

    if (jobs->job)
        close_job(jobs, whole);
    jobs->purged = false;
    return true;
}

const struct splitter_sink hercules_jobs_sink = {begin, put, end, describe};

void hercules_jobs_save(struct hercules_jobs *jobs, bool sync)
{
    g_autoptr(GError) error = NULL;

    /* With no job before it, a page can only start one. */
    if (!jobs->job && !jobs->purged)
        printout_flush(jobs->printout, NULL);
    if (!jobs->job || !jobs->writer)
        return;
    if (!(sync ? writer_sync : writer_flush)(jobs->writer, &error)) {
        give_up(jobs, error);
    } else if (jobs->tail &&
               !hercules_tail_save(jobs->tail, jobs->records, jobs->printout, sync, &error)) {
        warn(jobs, "a crash would lose the page under way", error);
        g_clear_pointer(&jobs->tail, hercules_tail_free);
    }
}
