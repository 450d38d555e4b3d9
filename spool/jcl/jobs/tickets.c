/* Jobs that have not ended. */
#include "spool/jcl/jobs/tickets.h"

#include <sys/eventfd.h>

static void clear_ticket(void *data)
{
    struct ticket *ticket = data;

    job_free(ticket->job);
    g_free(ticket->correlator);
    g_free(ticket->notify);
    g_atomic_rc_box_release((void *)ticket->descendants);
    g_free(ticket->remarks);
    g_free(ticket->retcode);
    g_string_free(ticket->faults, true);
}

struct ticket *ticket_ref(struct ticket *ticket)
{
    return g_atomic_rc_box_acquire(ticket);
}

void ticket_unref(struct ticket *ticket)
{
    g_atomic_rc_box_release_full(ticket, clear_ticket);
}

struct ticket *ticket_open(struct jcl *jcl, int64_t key, const struct jcl_job *details,
                           const struct ticket *parent, GError **error)
{
    struct job *job = jobs_get(jcl->spool, key, error);

    if (!job)
        return NULL;

    struct ticket *ticket = g_atomic_rc_box_new0(struct ticket);
    ticket->job = job;
    ticket->correlator = g_strdup(details->correlator);
    ticket->notify = g_strdup(details->notify);
    ticket->generation = details->generation;
    ticket->descendants = parent ? g_atomic_rc_box_acquire((void *)parent->descendants)
                                 : g_atomic_rc_box_alloc0(sizeof *ticket->descendants);
    ticket->claimed = true;
    ticket->alarm = ticket->waiter = -1;
    ticket->faults = g_string_new(NULL);

    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&jcl->lock);
    g_hash_table_insert(jcl->tickets, &job->key, ticket_ref(ticket));
    return ticket;
}

struct ticket *ticket_find(struct jcl *jcl, int64_t job)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&jcl->lock);
    struct ticket *ticket = g_hash_table_lookup(jcl->tickets, &job);

    return ticket ? ticket_ref(ticket) : NULL;
}

struct ticket *ticket_claim(struct jcl *jcl, int64_t job)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&jcl->lock);
    struct ticket *ticket = g_hash_table_lookup(jcl->tickets, &job);

    if (!ticket || ticket->claimed)
        return NULL;
    ticket->claimed = true;
    return ticket_ref(ticket);
}

void ticket_release(struct jcl *jcl, struct ticket *ticket, bool wake)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&jcl->lock);

    ticket->claimed = false;
    if (wake || ticket->cancelled)
        jcl_wake(jcl, ticket->job->key);
}

void ticket_watch(struct jcl *jcl, int *slot, int fd)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&jcl->lock);

    *slot = fd;
}

void ticket_cancel(struct jcl *jcl, struct ticket *ticket)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&jcl->lock);

    ticket->cancelled = true;
    if (ticket->alarm >= 0)
        eventfd_write(ticket->alarm, 1);
}

void ticket_withdraw(struct jcl *jcl, struct ticket *ticket)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&jcl->lock);

    ticket->ended = true;
    if (ticket->waiter >= 0)
        eventfd_write(ticket->waiter, 1);
    g_hash_table_remove(jcl->tickets, &ticket->job->key);
    g_cond_broadcast(&jcl->job_ended);
}

bool ticket_end(struct jcl *jcl, struct ticket *ticket, const struct job_ending *ending,
                GError **error)
{
    struct event event = job_event(ticket->job, EVENT_JOB_NOTIFY);
    g_autoptr(GError) failure = NULL;

    if (!job_end(jcl->spool, ticket->job->key, ending, &failure) &&
        (error_code(failure) == FANFOLD_CANCELLED || error_code(failure) == FANFOLD_NOT_FOUND))
        g_clear_error(&failure);
    /* An initiator can wait for a full disk; the reader and the dispatcher cannot. */
    if (failure && ticket->alarm >= 0 && job_end_at_last(jcl->spool, ticket->job->key, ending))
        g_clear_error(&failure);
    if (failure) {
        g_string_append_printf(ticket->faults, "%s\n", failure->message);
        /* With no ticket it must not stand at the head of its class. */
        ticket->job->held = true;
        jobs_update(jcl->spool, ticket->job, JOB_HELD, NULL);
        event.severity = FSI_ERROR;
        events_log(jcl->spool->events, &event, "%s cannot be ended until the next start: %s",
                   ticket->job->name, failure->message);
    }
    ticket->retcode = g_strdup(ending->retcode);
    ticket->failed = ending->abnormal || failure;

    if (ticket->notify) {
        event.text = ticket->notify;
        event.correlator = ticket->correlator;
        event.retcode = ticket->retcode;
        events_publish(jcl->spool->events, &event);
    }
    ticket_withdraw(jcl, ticket);
    if (!failure)
        return true;
    g_propagate_error(error, g_steal_pointer(&failure));
    return false;
}

bool jcl_cancel(struct jcl *jcl, int64_t job, GError **error)
{
    g_autoptr(Ticket) ticket = ticket_find(jcl, job);

    if (!ticket)
        return fail(error, FANFOLD_NOT_FOUND, "the job is neither waiting to run nor running");
    ticket_cancel(jcl, ticket);
    jcl_wake(jcl, job);

    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&jcl->lock);
    while (!ticket->ended)
        g_cond_wait(&jcl->job_ended, &jcl->lock);
    return true;
}
