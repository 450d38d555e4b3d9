/* The request of fanfold/events.h. Events wait in a queue of the listener's own, so that one who
 * does not read holds up nobody else. */
#include "lib/fields.h"
#include "lib/io.h"
#include "lib/token.h"
#include "spool/service/service.h"

#include <fanfold/events.h>
#include <string.h>
#include <sys/eventfd.h>

#define MOST_WAITING 4096

struct subscription {
    const struct caller *caller;
    unsigned flags;
    int wake_fd;
    GMutex lock;
    GQueue waiting;
    uint64_t missed; /* since the last that waits */
};

G_STATIC_ASSERT((int)FANFOLD_SEVERITY_WARNING == (int)FSI_WARNING &&
                (int)FANFOLD_SEVERITY_ERROR == (int)FSI_ERROR);

#define KIND(kind, name, flag) [EVENT_##kind] = {FANFOLD_EVENT_##kind, name, FANFOLD_LISTEN_##flag}

static const struct {
    enum fanfold_event_kind kind;
    const char *name;
    unsigned flag;
} kinds[] = {
    KIND(LOG, "log", LOG),
    KIND(PRINTER, "printer", PRINTERS),
    KIND(JOB_CREATED, "job_created", JOBS),
    KIND(JOB_CHANGED, "job_changed", JOBS),
    KIND(JOB_ENDED, "job_ended", JOBS),
    KIND(JOB_PURGED, "job_purged", JOBS),
    KIND(JOB_NOTIFY, "job_notify", JOBS),
    KIND(QUEUED, "queued", OUTPUT),
    KIND(CHANGED, "changed", OUTPUT),
    KIND(SELECTED, "selected", OUTPUT),
    KIND(CHECKPOINT, "checkpoint", OUTPUT),
    KIND(PROCESSED, "processed", OUTPUT),
    KIND(NOT_PROCESSED, "not_processed", OUTPUT),
    KIND(NOT_PROCESSED_HELD, "not_processed_held", OUTPUT),
    KIND(ERROR, "error", OUTPUT),
    KIND(END_OF_DATA_OK, "end_of_data_ok", OUTPUT),
    KIND(END_OF_DATA_ERROR, "end_of_data_error", OUTPUT),
    KIND(PURGED, "purged", OUTPUT),
};

static bool wants(const struct subscription *subscription, const struct event *event)
{
    const struct caller *caller = subscription->caller;

    return event->kind < G_N_ELEMENTS(kinds) && kinds[event->kind].flag & subscription->flags &&
           (caller->is_operator || g_strcmp0(event->owner, caller->name) == 0 ||
            (event->kind == EVENT_PRINTER && !event->job_id));
}

static void hear(void *context, const struct event *event)
{
    struct subscription *subscription = context;

    if (!wants(subscription, event))
        return;
    g_mutex_lock(&subscription->lock);
    if (subscription->waiting.length >= MOST_WAITING) {
        subscription->missed++;
    } else {
        if (g_queue_is_empty(&subscription->waiting))
            eventfd_write(subscription->wake_fd, 1);
        g_queue_push_tail(&subscription->waiting, event_copy(event));
    }
    g_mutex_unlock(&subscription->lock);
}

static bool send_public(struct session *session, const struct fanfold_event *event)
{
    g_autoptr(Message) message = message_new("event");

    fields_put(message, event_members, event);
    return link_send(session->link, message, NULL);
}

static bool send_event(struct session *session, const struct event *event)
{
    const struct fanfold_token token =
        token_make(session->server->spool->id, event->job, event->dataset);

    return send_public(session, &(struct fanfold_event){
                                    .kind = kinds[event->kind].kind,
                                    .name = kinds[event->kind].name,
                                    .time = event->time,
                                    .job_id = event->job_id,
                                    .job_name = event->job_name,
                                    .owner = event->owner,
                                    .printer = event->printer,
                                    .text = event->text,
                                    .severity = (enum fanfold_severity)event->severity,
                                    .copy = event->copy,
                                    .page = event->page,
                                    .record = event->record,
                                    .token = event->job ? &token : NULL,
                                    .correlator = event->correlator,
                                    .retcode = event->retcode,
                                });
}

static bool send_waiting(struct session *session, struct subscription *subscription)
{
    struct fanfold_event gap = {FANFOLD_EVENT_MISSED, "missed", g_get_real_time()};
    eventfd_t count;
    bool sent = true;

    eventfd_read(subscription->wake_fd, &count);
    g_mutex_lock(&subscription->lock);

    GQueue batch = subscription->waiting;
    g_queue_init(&subscription->waiting);
    gap.missed = subscription->missed;
    subscription->missed = 0;
    g_mutex_unlock(&subscription->lock);

    for (const GList *each = batch.head; each && sent; each = each->next)
        sent = send_event(session, each->data);
    g_queue_clear_full(&batch, (GDestroyNotify)event_free);
    return sent && (gap.missed == 0 || send_public(session, &gap));
}

/* The reply comes first, and then events until the client goes. */
static bool listen_to_events(struct session *session, struct message *request,
                             struct message *reply, GError **error)
{
    autoclose int wake_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    struct subscription subscription = {session->caller,
                                        (unsigned)message_number(request, "flags", 0), wake_fd};

    if (wake_fd < 0)
        return fail_errno(error, "cannot take another listener");
    g_mutex_init(&subscription.lock);
    events_listen(session->server->events, hear, &subscription);
    link_send(session->link, reply, NULL);
    while (session_wait(session, wake_fd, -1) && send_waiting(session, &subscription))
        continue;
    events_forget(session->server->events, hear, &subscription);
    g_queue_clear_full(&subscription.waiting, (GDestroyNotify)event_free);
    g_mutex_clear(&subscription.lock);
    return true;
}

const struct request_type event_requests[] = {{"listen", listen_to_events}, {0}};
