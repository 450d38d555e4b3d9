/* The stock FSA's loop. Each turn looks at the device, settles what is stacked, obeys an order
 * and puts at most one page, so an order never waits longer than a page takes. */
#include "fss/fsa/fsa.h"

#include "fss/fsa/device.h"
#include "fss/fsa/feed.h"
#include "fss/fsa/orders.h"
#include "fss/fsa/path.h"
#include "fss/fsa/settle.h"
#include "fss/fsa/synch.h"

#define LONGEST_BACK_OFF 30 /* seconds */

static void give_up_device(struct fsa *fsa)
{
    g_autofree char *reason = g_steal_pointer(&fsa->failure);
    int64_t seconds = 1 << MIN(fsa->failures, 5);

    if (fsa->failures++ == 0 || g_strcmp0(reason, fsa->condition_reason) != 0)
        fsi_message(fsa->fsi, path_describe(fsa).dataset, FSI_ERROR, "%s", reason);
    device_set_condition(fsa, FANFOLD_DEVICE_NOT_RESPONDING, reason);
    settle_abandon(fsa);
    fsa->reopen_at = fsa->now + MIN(seconds, LONGEST_BACK_OFF) * G_USEC_PER_SEC;
}

static bool tend_device(struct fsa *fsa)
{
    if (fsa->failure) {
        give_up_device(fsa);
        return true;
    }
    if (!fsa->started || fsa->device_open || !fsa_is_due(fsa, fsa->reopen_at))
        return false;
    if (!device_open(fsa))
        device_did(fsa, FANFOLD_IO);
    return true;
}

static bool is_working(const struct fsa *fsa)
{
    return fsa->device_open && !fsa->failure;
}

/* False if nothing changed. */
static bool take_turn(struct fsa *fsa)
{
    struct mail mail = inbox_collect(&fsa->inbox);
    bool changed = false;

    fsa->may_have_work |= mail.posted;
    if (tend_device(fsa))
        return true;
    if (is_working(fsa))
        changed |= path_poll(fsa);
    if (is_working(fsa))
        changed |= settle_step(fsa);
    if (fsa->failure)
        return true;

    struct fsi_response observed = path_describe(fsa);
    inbox_publish(&fsa->inbox, &observed);
    if (mail.order && !(feed_is_skipping(fsa) && fsa->feeding) && orders_obey(fsa, &mail))
        return true;
    if (!is_working(fsa))
        return fsa->failure;

    enum feed_outcome fed = feed_step(fsa);
    fsa->feeding = fed == FEED_MOVED;
    if (fsa->feeding || changed || (fed == FEED_IDLE && path_run_out(fsa)))
        return true;
    /* Whatever has just been left pending, the status says when to try again. */
    return fsa->failure || path_poll(fsa);
}

void fsa_run(struct fsi *fsi, const struct fsi_start *start, const char *name,
             const struct fanfold_driver *driver, const struct fanfold_formatter *formatter)
{
    struct fsa fsa = {
        .fsi = fsi,
        .start = start,
        .name = name,
        .driver = driver,
        .formatter = formatter,
        .spacing = synch_spacing(start->spacing),
        .interval = {start->checkpoint_mode ? start->checkpoint_mode : FSI_CHECKPOINT_NEVER,
                     start->checkpoint_interval},
        .npro_seconds = start->npro_seconds,
    };
    const struct fsi_connect connect = {
        .size = sizeof connect,
        .setup = driver->setup,
        .data = &fsa.inbox,
        .order = inbox_order,
        .post = inbox_post,
    };

    inbox_init(&fsa.inbox, fanfold_attrs_number(start->parameters, "WATCHDOG", 0));
    device_init(&fsa);
    fsi_connect(fsi, &connect);
    while (!fsa.disconnected) {
        fsa.now = g_get_monotonic_time();
        fsa.wake_at = 0;
        if (!take_turn(&fsa))
            inbox_wait(&fsa.inbox, fsa.wake_at);
    }
    g_free(fsa.failure);
    inbox_clear(&fsa.inbox);
}
