/* A call from a client's thread into the main loop. */
#include "spool/devices/call.h"

#include "spool/devices/standing.h"

struct call {
    struct devices *devices;
    call_action *action;
    void *data;

    GMutex lock;
    GCond changed;
    bool acted;
    unsigned expected;
    GError *error;
};

static void clear(void *data)
{
    struct call *call = data;

    g_mutex_clear(&call->lock);
    g_cond_clear(&call->changed);
    g_clear_error(&call->error);
}

struct call *call_expect(struct call *call)
{
    g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&call->lock);

    call->expected++;
    return g_atomic_rc_box_acquire(call);
}

void call_answer(struct call *call, GError *error)
{
    g_mutex_lock(&call->lock);
    if (!call->error)
        call->error = g_steal_pointer(&error);
    call->acted = true;
    call->expected--;
    g_cond_signal(&call->changed);
    g_mutex_unlock(&call->lock);
    g_clear_error(&error);
    g_atomic_rc_box_release_full(call, clear);
}

static gboolean act(void *data)
{
    struct call *call = data;
    GError *error = NULL;

    call->action(call->devices, call, call->data, &error);
    standing_record(call->devices);
    devices_wake(call->devices, 0);
    call_answer(call, error);
    return G_SOURCE_REMOVE;
}

bool call_run(struct devices *devices, call_action *action, void *data, unsigned patience_ms,
              GError **error)
{
    struct call *call = g_atomic_rc_box_new0(struct call);
    int64_t deadline = g_get_monotonic_time() + patience_ms * G_TIME_SPAN_MILLISECOND;

    *call = (struct call){devices, action, data};
    g_mutex_init(&call->lock);
    g_cond_init(&call->changed);
    g_idle_add_full(G_PRIORITY_DEFAULT, act, call_expect(call), NULL);

    /* Answers come through the main loop too, so the first is always the action's own. */
    g_mutex_lock(&call->lock);
    while (!call->acted)
        g_cond_wait(&call->changed, &call->lock);
    while (call->expected > 0 && g_cond_wait_until(&call->changed, &call->lock, deadline))
        continue;
    if (call->expected > 0 && !call->error)
        error_set(&call->error, FANFOLD_PENDING,
                  "it has not answered in %u seconds, and will obey when it can",
                  patience_ms / 1000);

    bool done = !call->error;
    if (!done)
        g_propagate_error(error, g_steal_pointer(&call->error));
    g_mutex_unlock(&call->lock);
    g_atomic_rc_box_release_full(call, clear);
    return done;
}
