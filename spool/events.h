/* What happens on the spool, told to whoever listens. */
#pragma once

#include <fanfold/fsi.h>
#include <glib.h>

enum event_kind {
    EVENT_LOG,     /* `text` is a line of the log */
    EVENT_PRINTER, /* its state changed to `text` */

    EVENT_JOB_CREATED,
    EVENT_JOB_CHANGED, /* its state, class, priority or hold */
    EVENT_JOB_ENDED,   /* `text` is its return code, if it has one */
    EVENT_JOB_PURGED,
    EVENT_JOB_NOTIFY, /* ENF 78: `text` is its SYS_JOB_NOTIFY */

    /* One for each output concerned. */
    EVENT_QUEUED,
    EVENT_CHANGED, /* its attributes, disposition or hold */
    EVENT_SELECTED,
    EVENT_CHECKPOINT,
    EVENT_PROCESSED,
    EVENT_NOT_PROCESSED,
    EVENT_NOT_PROCESSED_HELD,
    EVENT_ERROR, /* held by the system, for the reason in `text` */
    EVENT_END_OF_DATA_OK,
    EVENT_END_OF_DATA_ERROR,
    EVENT_PURGED,

    EVENT_WRITTEN, /* browsers can see more of `dataset`, or it is closed or gone */
};

/* What does not apply is 0 or NULL. */
struct event {
    enum event_kind kind;
    int64_t time;                        /* microseconds since 1970; filled in if 0 */
    int64_t job, group, output, dataset; /* keys */
    const char *job_id, *job_name, *owner;
    const char *printer; /* or whoever else selected it */
    const char *text;
    enum fsi_severity severity;
    uint64_t copy, page, record;
    const char *correlator, *retcode; /* of EVENT_JOB_NOTIFY */
};

/* It runs on the thread that caused the event, perhaps inside the catalogue's lock. So it must
 * not wait, publish or call the queue: it copies what it needs and wakes another thread. */
typedef void event_listener(void *context, const struct event *event);

/* A copy that has texts of its own. */
struct event *event_copy(const struct event *event);
void event_free(struct event *event);

struct events *events_new(void);
void events_listen(struct events *events, event_listener *listener, void *context);
/* Once this returns, the listener is not running and will not be called. */
void events_forget(struct events *events, event_listener *listener, void *context);
void events_publish(struct events *events, const struct event *event);

/* Whether this may have made output selectable. */
bool event_offers_work(const struct event *event);

/* Publishes a line of the log, made printable. `about` (or NULL) gives its job, printer and
 * severity. The server writes each line to standard error, with the time and the job id. */
void events_log(struct events *events, const struct event *about, const char *format, ...)
    G_GNUC_PRINTF(3, 4);
