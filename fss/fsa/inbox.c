/* What other threads share with the FSA's own. */
#include "fss/fsa/inbox.h"

void inbox_init(struct inbox *inbox, long watchdog_seconds)
{
    g_mutex_init(&inbox->lock);
    g_cond_init(&inbox->changed);
    inbox->watchdog = watchdog_seconds * G_USEC_PER_SEC;
    inbox->observed = (struct fsi_response){
        .size = sizeof inbox->observed,
        .device = FSI_DEVICE_STOPPED,
        .flags = FSI_RESPONSE_NO_DATASET,
    };
}

void inbox_clear(struct inbox *inbox)
{
    g_queue_clear(&inbox->orders);
    g_cond_clear(&inbox->changed);
    g_mutex_clear(&inbox->lock);
}

static void ring(struct inbox *inbox)
{
    inbox->woken = true;
    g_cond_signal(&inbox->changed);
}

static bool is_hung(struct inbox *inbox)
{
    int64_t started = inbox->call_started;

    if (inbox->watchdog == 0 || started == 0 || g_get_monotonic_time() - started < inbox->watchdog)
        return false;
    g_snprintf(inbox->refusal, sizeof inbox->refusal,
               "the driver's %s has not returned within WATCHDOG=%d seconds", inbox->call_name,
               (int)(inbox->watchdog / G_USEC_PER_SEC));
    return true;
}

enum fsi_answer inbox_order(void *data, const struct fsi_order *order,
                            struct fsi_response *response)
{
    struct inbox *inbox = data;
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&inbox->lock);

    if (is_hung(inbox)) {
        response->reason = inbox->refusal;
        return FSI_REFUSED;
    }
    if (order->id == FSI_ORDER_QUERY) {
        *response = inbox->observed;
        return FSI_ANSWERED;
    }
    g_queue_push_tail(&inbox->orders, (void *)order);
    ring(inbox);
    return FSI_ANSWER_LATER;
}

void inbox_post(void *data)
{
    struct inbox *inbox = data;
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&inbox->lock);

    inbox->posted = true;
    ring(inbox);
}

void inbox_wake(struct inbox *inbox)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&inbox->lock);

    ring(inbox);
}

struct mail inbox_collect(struct inbox *inbox)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&inbox->lock);
    struct mail mail = {g_queue_peek_head(&inbox->orders), inbox->orders.length > 1, inbox->posted};

    inbox->posted = inbox->woken = false;
    return mail;
}

void inbox_drop_order(struct inbox *inbox)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&inbox->lock);

    g_queue_pop_head(&inbox->orders);
}

void inbox_wait(struct inbox *inbox, int64_t until)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&inbox->lock);

    while (!inbox->woken)
        if (until == 0)
            g_cond_wait(&inbox->changed, &inbox->lock);
        else if (!g_cond_wait_until(&inbox->changed, &inbox->lock, until))
            return;
}

void inbox_publish(struct inbox *inbox, const struct fsi_response *observed)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&inbox->lock);

    inbox->observed = *observed;
}
