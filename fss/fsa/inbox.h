/* What other threads share with the FSA's own: orders, POST, wake-ups and the answer to QUERY. */
#pragma once

#include <fanfold/driver.h>
#include <glib.h>
#include <stdatomic.h>

struct inbox {
    GMutex lock;
    GCond changed;
    GQueue orders;
    bool posted, woken;
    struct fsi_response observed;

    int64_t watchdog;             /* in microseconds; 0 is off */
    _Atomic int64_t call_started; /* of the plugin's code that runs now; else 0 */
    const char *_Atomic call_name;
    char refusal[128];
};

struct mail {
    const struct fsi_order *order; /* the oldest that has no answer, or NULL */
    bool overtaken;                /* another order waits behind it */
    bool posted;
};

void inbox_init(struct inbox *inbox, long watchdog_seconds);
void inbox_clear(struct inbox *inbox);

/* The two routines of struct fsi_connect, for which the inbox is the data. */
enum fsi_answer inbox_order(void *data, const struct fsi_order *order,
                            struct fsi_response *response);
void inbox_post(void *data);
void inbox_wake(struct inbox *inbox);

struct mail inbox_collect(struct inbox *inbox);
void inbox_drop_order(struct inbox *inbox);
/* Until something has come since inbox_collect, or until that monotonic time unless it is 0. */
void inbox_wait(struct inbox *inbox, int64_t until);
/* Sets the answer to QUERY. It has no reason. */
void inbox_publish(struct inbox *inbox, const struct fsi_response *observed);

/* Around each call of a driver or formatter, so that one that hangs is noticed. */
static inline void inbox_watch(struct inbox *inbox, const char *name)
{
    atomic_store_explicit(&inbox->call_name, name, memory_order_relaxed);
    atomic_store_explicit(&inbox->call_started, g_get_monotonic_time(), memory_order_release);
}

static inline enum fanfold_result inbox_unwatch(struct inbox *inbox, enum fanfold_result result)
{
    atomic_store_explicit(&inbox->call_started, 0, memory_order_relaxed);
    return result;
}

#define WATCHED(inbox, name, call) (inbox_watch(inbox, name), inbox_unwatch(inbox, call))
