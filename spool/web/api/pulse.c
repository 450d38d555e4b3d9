#include "spool/web/api/pulse.h"

#include <string.h>

struct pulse {
    GMutex lock;
    GCond changed;
    int64_t counts[BEAT_COUNT], sum;
};

static void hear(void *context, const struct event *event)
{
    struct pulse *pulse = context;
    /* A line of the log may tell of a command that changed a printer's settings. */
    const enum beat beat = event->kind == EVENT_WRITTEN ? BEAT_TEXT
                           : event->kind == EVENT_PRINTER || event->kind == EVENT_LOG ||
                                   event->kind == EVENT_CHECKPOINT
                               ? BEAT_PRINTERS
                               : BEAT_QUEUE;

    g_mutex_lock(&pulse->lock);
    pulse->counts[beat]++;
    pulse->sum++;
    g_cond_broadcast(&pulse->changed);
    g_mutex_unlock(&pulse->lock);
}

struct pulse *pulse_new(struct events *events)
{
    struct pulse *pulse = g_new0(struct pulse, 1);

    events_listen(events, hear, pulse);
    return pulse;
}

int64_t pulse_wait(struct pulse *pulse, int64_t seen, int64_t patience, int64_t counts[BEAT_COUNT])
{
    const int64_t deadline = g_get_monotonic_time() + patience;
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&pulse->lock);

    while (pulse->sum == seen && g_cond_wait_until(&pulse->changed, &pulse->lock, deadline))
        continue;
    memcpy(counts, pulse->counts, sizeof pulse->counts);
    return pulse->sum;
}
