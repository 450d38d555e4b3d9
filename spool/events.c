#include "spool/events.h"

#include "lib/text.h"

struct listening {
    event_listener *listener;
    void *context;
};

struct events {
    GMutex lock;
    GArray *listeners;
};

static const size_t text_fields[] = {
    offsetof(struct event, job_id),  offsetof(struct event, job_name),
    offsetof(struct event, owner),   offsetof(struct event, printer),
    offsetof(struct event, text),    offsetof(struct event, correlator),
    offsetof(struct event, retcode),
};

struct event *event_copy(const struct event *event)
{
    struct event *copy = g_memdup2(event, sizeof *event);

    for (size_t i = 0; i < G_N_ELEMENTS(text_fields); i++)
        G_STRUCT_MEMBER(char *, copy, text_fields[i]) =
            g_strdup(G_STRUCT_MEMBER(char *, event, text_fields[i]));
    return copy;
}

void event_free(struct event *event)
{
    for (size_t i = 0; event && i < G_N_ELEMENTS(text_fields); i++)
        g_free(G_STRUCT_MEMBER(char *, event, text_fields[i]));
    g_free(event);
}

struct events *events_new(void)
{
    struct events *events = g_new0(struct events, 1);

    events->listeners = g_array_new(FALSE, FALSE, sizeof(struct listening));
    return events;
}

void events_listen(struct events *events, event_listener *listener, void *context)
{
    const struct listening listening = {listener, context};

    g_mutex_lock(&events->lock);
    g_array_append_val(events->listeners, listening);
    g_mutex_unlock(&events->lock);
}

void events_forget(struct events *events, event_listener *listener, void *context)
{
    g_mutex_lock(&events->lock);
    for (unsigned i = events->listeners->len; i-- > 0;) {
        const struct listening *each = &g_array_index(events->listeners, struct listening, i);

        if (each->listener == listener && each->context == context)
            g_array_remove_index(events->listeners, i);
    }
    g_mutex_unlock(&events->lock);
}

void events_publish(struct events *events, const struct event *event)
{
    struct event timed = *event;

    g_mutex_lock(&events->lock);
    timed.time = event->time ? event->time : g_get_real_time();
    for (unsigned i = 0; i < events->listeners->len; i++) {
        const struct listening *each = &g_array_index(events->listeners, struct listening, i);

        each->listener(each->context, &timed);
    }
    g_mutex_unlock(&events->lock);
}

bool event_offers_work(const struct event *event)
{
    return event->kind == EVENT_QUEUED || event->kind == EVENT_CHANGED ||
           event->kind == EVENT_NOT_PROCESSED || event->kind == EVENT_JOB_CHANGED;
}

void events_log(struct events *events, const struct event *about, const char *format, ...)
{
    struct event event = about ? *about : (struct event){0};
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    g_autofree char *printable = text_printable(text, -1);
    event.kind = EVENT_LOG;
    event.text = printable;
    events_publish(events, &event);
}
