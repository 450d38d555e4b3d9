/* Obeys the orders that the inbox could not answer at once. */
#include "fss/fsa/orders.h"

#include "fss/fsa/device.h"
#include "fss/fsa/path.h"
#include "fss/fsa/settle.h"
#include "fss/fsa/synch.h"

#include <inttypes.h>

/* How long an order waits for a driver's callback that stays pending. */
#define PATIENCE_SECONDS 10
/* And for the stacker, which may take hours. JES gives that order again. */
#define STACKER_PATIENCE G_USEC_PER_SEC
/* And an abnormal stop for its checkpoint. */
#define LAST_CHECKPOINT_PATIENCE (3 * G_USEC_PER_SEC)

#define CODE_NOT_NOW 4
#define CODE_FAILED 8

/* Each handler is true once it has filled in the response. */
typedef bool handler(struct fsa *fsa, const struct fsi_order *order, struct fsi_response *response);

static bool not_now(struct fsi_response *response, const char *reason)
{
    response->code = CODE_NOT_NOW;
    response->flags |= FSI_RESPONSE_ENVIRONMENTAL;
    response->reason = reason;
    return true;
}

/* JES has one order outstanding at a time, so none may wait for ever. */
static bool wait_a_while(struct fsa *fsa, struct fsi_response *response)
{
    return fsa_is_due(fsa, fsa->order_time + PATIENCE_SECONDS * G_TIME_SPAN_SECOND) &&
           not_now(response, "the printer has been busy for " G_STRINGIFY(
                                 PATIENCE_SECONDS) " seconds: try again");
}

/* Nor may it wait for something that takes another order to put right. */
static bool wait_for_stacker(struct fsa *fsa, struct fsi_response *response)
{
    fsa->emptying = true;
    if (fsa->condition != FANFOLD_DEVICE_READY)
        return not_now(response, fsa->condition_reason);
    if (fsa->halted || fsa->at_end_of_data)
        return not_now(response, "the printer is halted");
    return fsa_is_due(fsa, fsa->order_time + STACKER_PATIENCE) &&
           not_now(response, "the paper path is still running out");
}

static bool start_device(struct fsa *fsa, const struct fsi_order *order,
                         struct fsi_response *response)
{
    fsa->started = fsa->started || device_open(fsa);
    *response = path_describe(fsa);
    if (!fsa->started) {
        response->code = CODE_FAILED;
        response->reason = fanfold_error_message();
    }
    return true;
}

static void dump(const struct fsa *fsa)
{
    struct fsi_response observed = path_describe(fsa);

    fsi_message(fsa->fsi, observed.dataset, FSI_INFO,
                "dump: copy %u, page %" PRIu64 ", record %" PRIu64 "; %u groups held; pages: %u "
                "planned, %u buffered, %u in the path, %" PRIu64 " stacked; %s",
                observed.copy, observed.page, observed.record, fsa->groups.length,
                fsa->planned.length, fsa->buffer.length, fsa->path.length, fsa->stacked,
                fsa->condition_reason ? fsa->condition_reason : "ready");
}

static bool stop_device(struct fsa *fsa, const struct fsi_order *order,
                        struct fsi_response *response)
{
    fsa->draining = true;
    if (order->id == FSI_ORDER_STOP_FSA || (order->stop & FSI_STOP_ABNORMAL)) {
        fsa->halted = true;
        if (fsa->device_open && !settle_checkpoint(fsa) &&
            !fsa_is_due(fsa, fsa->order_time + LAST_CHECKPOINT_PATIENCE))
            return false;
    } else if (fsa->groups.length > 0) {
        fsa->halted = fsa->at_end_of_data = false;
        return wait_for_stacker(fsa, response);
    }
    if (order->stop & FSI_STOP_DUMP)
        dump(fsa);
    settle_abandon(fsa);
    device_set_condition(fsa, FANFOLD_DEVICE_READY, NULL);
    fsa->started = fsa->halted = false;
    *response = path_describe(fsa);
    return true;
}

static bool press_key(struct fsa *fsa, const char *key, struct fsi_response *response)
{
    bool ready = g_ascii_strcasecmp(key, "READY") == 0;
    enum fanfold_result result = FANFOLD_INVALID;

    if (!fsa->device_open) {
        fsa->reopen_at = ready ? 0 : fsa->reopen_at;
        return ready || not_now(response, "the device is not open");
    }
    if (fsa->driver->control)
        result = DEVICE_CALL(fsa, control, key);
    else
        fanfold_fail(result, "the %s driver has no %s key", fsa->name, key);
    if (result == FANFOLD_INVALID)
        return ready || not_now(response, fanfold_error_message());
    if (!device_did(fsa, result))
        return fsa->failure ? not_now(response, fsa->failure) : wait_a_while(fsa, response);
    path_poll(fsa);
    return true;
}

static bool set(struct fsa *fsa, const struct fsi_order *order, struct fsi_response *response)
{
    const struct fsi_set *set = order->set;

    if (set && (set->flags & (FSI_SET_NPRO | FSI_SET_NO_NPRO)))
        fsa->npro_seconds = set->flags & FSI_SET_NPRO ? set->npro_seconds : 0;
    return !set || !(set->flags & FSI_SET_CONTROL) || !set->control ||
           press_key(fsa, set->control, response);
}

static bool synch(struct fsa *fsa, const struct fsi_order *order, struct fsi_response *response)
{
    static const struct fsi_synch empty;

    if (!fsa->order_set) {
        fsa->order_set = set(fsa, order, response);
        if (!fsa->order_set || response->code != 0)
            return fsa->order_set;
    }
    return synch_obey(fsa, order->synch ? order->synch : &empty, response) ||
           wait_a_while(fsa, response);
}

static bool intervene(struct fsa *fsa, const struct fsi_order *order, struct fsi_response *response)
{
    const struct work *last = g_queue_peek_tail(&fsa->works);

    if (path_length(fsa) > 0 || fsa->planned.length > 0 || (last && !last->planned))
        return wait_for_stacker(fsa, response);
    if (!fsa->device_open || !order->intervention)
        return fsa->device_open || not_now(response, "the device is not open");
    if (device_did(fsa, DEVICE_CALL(fsa, mount, order->intervention)))
        return true;
    return fsa->failure ? not_now(response, fsa->failure) : wait_a_while(fsa, response);
}

static bool try_order(struct fsa *fsa, const struct mail *mail, struct fsi_response *response)
{
    static handler *const handlers[] = {
        [FSI_ORDER_STOP_FSA] = stop_device,
        [FSI_ORDER_START_DEVICE] = start_device,
        [FSI_ORDER_STOP_DEVICE] = stop_device,
        [FSI_ORDER_SET] = set,
        [FSI_ORDER_SYNCH] = synch,
        [FSI_ORDER_INTERVENTION] = intervene,
    };
    const struct fsi_order *order = mail->order;

    if (order->id >= G_N_ELEMENTS(handlers) || !handlers[order->id])
        return not_now(response, "this FSA does not know the order");
    if (handlers[order->id](fsa, order, response))
        return true;
    return mail->overtaken && order->id != FSI_ORDER_STOP_FSA &&
           not_now(response, "another order has come");
}

bool orders_obey(struct fsa *fsa, const struct mail *mail)
{
    struct fsi_response response = path_describe(fsa);

    if (fsa->order_time == 0)
        fsa->order_time = fsa->now;
    if (!try_order(fsa, mail, &response))
        return false;

    struct fsi_response observed = path_describe(fsa);
    inbox_publish(&fsa->inbox, &observed);
    inbox_drop_order(&fsa->inbox);
    fsa->order_time = 0;
    fsa->order_set = fsa->emptying = fsa->draining = false;
    fsa->disconnected = mail->order->id == FSI_ORDER_STOP_FSA;
    if (fsa->disconnected)
        fsi_disconnect(fsa->fsi, FSI_DISCONNECT_NORMAL);
    else
        fsi_send(fsa->fsi, FSI_SEND_RESPONSE, &response);
    return true;
}
