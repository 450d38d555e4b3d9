/* Gives waiting jobs to idle initiators. */
#include "spool/jcl/dispatcher.h"

#include "spool/jcl/jobs/admit.h"
#include "spool/jcl/run/initiator.h"
#include "spool/jcl/run/running.h"

#define MOST_UNINITIATED 32
#define STOP_SECONDS 20

struct assignment {
    struct jcl *jcl;
    struct ticket *ticket;
    struct initiator *initiator; /* or NULL */
};

/* ---- Starting jobs ---- */

/* Inside the lock. */
static void book(const struct assignment *assignment, int change)
{
    struct initiator *initiator = assignment->initiator;
    const struct job *job = assignment->ticket->job;

    assignment->jcl->running += change;
    if (!initiator) {
        assignment->jcl->uninitiated += change;
        return;
    }
    g_strlcpy(initiator->job_id, change > 0 ? job->id : "", sizeof initiator->job_id);
    g_strlcpy(initiator->job_name, change > 0 ? job->name : "", sizeof initiator->job_name);
}

static void *run_assignment(void *data)
{
    g_autofree struct assignment *assignment = data;
    struct jcl *jcl = assignment->jcl;

    initiator_run(jcl, assignment->ticket,
                  assignment->initiator ? assignment->initiator->number : 0);

    g_mutex_lock(&jcl->lock);
    book(assignment, -1);
    g_cond_broadcast(&jcl->job_ended);
    g_mutex_unlock(&jcl->lock);
    ticket_unref(assignment->ticket);
    jcl_wake(jcl, 0);
    return NULL;
}

/* The classes are in order of preference, unless they are "*". */
static int64_t next_job(struct jcl *jcl, const char *classes)
{
    bool alike = g_str_equal(classes, "*");
    char open[sizeof JOB_CLASSES] = "";
    size_t count = 0;
    int64_t job = 0;

    for (const char *class = alike ? JOB_CLASSES : classes; *class; class ++)
        if (!jcl->settings->classes[(int)*class].held)
            open[count++] = *class;
    if (alike)
        return catalogue_next(jcl, open);
    for (size_t i = 0; !job && i < count; i++)
        job = catalogue_next(jcl, (const char[]){open[i], '\0'});
    return job;
}

/* Chosen and made active in one transaction, so that no hold comes between. */
static struct ticket *take_job(struct jcl *jcl, const char *classes)
{
    store_begin(jcl->spool->store);

    struct ticket *ticket = ticket_claim(jcl, next_job(jcl, classes));
    bool cancelled = ticket && ticket->cancelled;
    if (ticket && !cancelled)
        jobs_update(jcl->spool, ticket->job, JOB_STATE, NULL);

    bool active = store_commit(jcl->spool->store, NULL) && !cancelled;
    if (ticket && !active) {
        ticket_release(jcl, ticket, false);
        g_clear_pointer(&ticket, ticket_unref);
    }
    return ticket;
}

static bool start_job(struct jcl *jcl, struct initiator *initiator, const char *classes)
{
    struct assignment assignment = {jcl, take_job(jcl, classes), initiator};

    if (!assignment.ticket)
        return false;
    g_mutex_lock(&jcl->lock);
    book(&assignment, +1);
    g_mutex_unlock(&jcl->lock);
    g_thread_unref(
        g_thread_new("initiator", run_assignment, g_memdup2(&assignment, sizeof assignment)));
    return true;
}

static void start_jobs(struct jcl *jcl)
{
    static const char uninitiated_classes[] = {CLASS_STARTED_TASK, CLASS_TSO, '\0'};
    GPtrArray *initiators = jcl->settings->initiators;
    char empty[sizeof JOB_CLASSES] = ""; /* classes that have been found to have no job */

    while (!jcl->stopping && jcl->uninitiated < MOST_UNINITIATED &&
           start_job(jcl, NULL, uninitiated_classes))
        continue;
    for (unsigned i = 0; !jcl->stopping && i < initiators->len; i++) {
        g_mutex_lock(&jcl->lock);
        struct initiator now = *(struct initiator *)initiators->pdata[i];
        g_mutex_unlock(&jcl->lock);

        if (now.started && !*now.job_id && !g_str_equal(now.classes, empty) &&
            !start_job(jcl, initiators->pdata[i], now.classes))
            g_strlcpy(empty, now.classes, sizeof empty);
    }
}

/* ---- Jobs that no initiator will have ---- */

static void look_at(struct jcl *jcl, int64_t key)
{
    static const struct job_ending cancelled = {RETCODE_CANCELLED, .abnormal = true};
    g_autoptr(Ticket) ticket = ticket_find(jcl, key);
    g_autoptr(GError) error = NULL;

    if (!ticket)
        return;

    g_autoptr(Job) job = jobs_get(jcl->spool, key, &error);
    bool purged = job ? job->state == JOB_OUTPUT : error_code(error) == FANFOLD_NOT_FOUND;
    if (purged)
        ticket_cancel(jcl, ticket);

    g_autoptr(Ticket) claimed = ticket->cancelled ? ticket_claim(jcl, key) : NULL;
    if (claimed && purged) {
        g_string_append_printf(ticket->faults, "%s was purged before it ran\n", ticket->job->name);
        ticket_end(jcl, ticket, &cancelled, NULL);
    } else if (claimed) {
        g_autofree char *message =
            g_strdup_printf("$HASP106 %s CANCELLED BEFORE EXECUTION", ticket->job->name);
        admit_end_job(jcl, ticket, &cancelled, message);
    }
}

static void convert_released_jobs(struct jcl *jcl)
{
    g_autoptr(GArray) keys = catalogue_to_convert(jcl);

    for (unsigned i = 0; i < keys->len; i++) {
        g_autoptr(Ticket) ticket = ticket_claim(jcl, g_array_index(keys, int64_t, i));
        if (ticket)
            admit_released_job(jcl, ticket);
    }
}

static void *dispatch(void *data)
{
    struct jcl *jcl = data;

    for (;;) {
        for (int64_t *key = g_async_queue_pop(jcl->news); key;
             key = g_async_queue_try_pop(jcl->news)) {
            look_at(jcl, *key);
            g_free(key);
        }
        convert_released_jobs(jcl);
        if (!jcl->paused)
            start_jobs(jcl);
    }
    return NULL;
}

static void hear_event(void *context, const struct event *event)
{
    if (event->kind == EVENT_JOB_CHANGED || event->kind == EVENT_JOB_ENDED)
        jcl_wake(context, event->job);
}

/* ---- Start and stop ---- */

/* The step that was running, for the message; and none is left looking as if it still ran. */
static char *close_steps(struct jcl *jcl, int64_t job)
{
    g_autoptr(GPtrArray) steps = jcl_steps(jcl, job, NULL);
    char *where = NULL;

    store_begin(jcl->spool->store);
    for (unsigned i = 0; steps && i < steps->len; i++) {
        struct jcl_step step = *(struct jcl_step *)steps->pdata[i];

        if (step.completion)
            continue;
        if (step.started && !where)
            where = g_strdup_printf(" IN STEP %u (%s)", step.number, step.name);
        step.completion = step.started ? RETCODE_CUT_OFF : "FLUSH";
        catalogue_put_step(jcl, job, &step);
    }
    store_commit(jcl->spool->store, NULL);
    return where ? where : g_strdup("");
}

static bool recover_job(struct jcl *jcl, int64_t key, GError **error)
{
    g_autoptr(JclJob) details = catalogue_get(jcl, key, error);
    g_autoptr(Ticket) ticket = details ? ticket_open(jcl, key, details, NULL, error) : NULL;

    if (!ticket)
        return false;
    if (ticket->job->state == JOB_INPUT) {
        ticket_release(jcl, ticket, true);
        return true;
    }

    g_autofree char *where = close_steps(jcl, key);
    g_autofree char *message = g_strdup_printf(
        "$HASP396 %s WAS CUT OFF BY A SYSTEM FAILURE%s: its output so far is kept, and it is not "
        "run again",
        ticket->job->name, where);
    admit_end_job(jcl, ticket,
                  &(struct job_ending){RETCODE_CUT_OFF, .abnormal = true, .incomplete = true},
                  message);
    return true;
}

bool dispatcher_start(struct jcl *jcl, GError **error)
{
    g_autoptr(GArray) keys = catalogue_unended(jcl);

    run_remove_all_folders(jcl);
    for (unsigned i = 0; i < keys->len; i++)
        if (!recover_job(jcl, g_array_index(keys, int64_t, i), error))
            return false;
    events_listen(jcl->spool->events, hear_event, jcl);
    g_thread_unref(g_thread_new("dispatcher", dispatch, jcl));
    return true;
}

static void add_if_running(void *key, void *ticket, void *running)
{
    if (((struct ticket *)ticket)->alarm >= 0)
        g_ptr_array_add(running, ticket_ref(ticket));
}

void dispatcher_stop(struct jcl *jcl)
{
    g_autoptr(GPtrArray) running = g_ptr_array_new_with_free_func((GDestroyNotify)ticket_unref);
    int64_t end = g_get_monotonic_time() + STOP_SECONDS * G_TIME_SPAN_SECOND;

    jcl->stopping = true;
    g_mutex_lock(&jcl->lock);
    g_hash_table_foreach(jcl->tickets, add_if_running, running);
    g_mutex_unlock(&jcl->lock);
    for (unsigned i = 0; i < running->len; i++)
        ticket_cancel(jcl, running->pdata[i]);

    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&jcl->lock);
    while (jcl->running > 0 && g_cond_wait_until(&jcl->job_ended, &jcl->lock, end))
        continue;
}
