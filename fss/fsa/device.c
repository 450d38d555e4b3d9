/* Calls of the driver, and what becomes of their failures. */
#include "fss/fsa/device.h"

/* For a driver that is pending and has said neither when to ask again, nor will wake us. */
#define PENDING_RETRY G_USEC_PER_SEC

static struct fsa *fsa_of(struct fanfold_printer *printer)
{
    return (struct fsa *)((char *)printer - offsetof(struct fsa, printer));
}

static void wake(struct fanfold_printer *printer)
{
    inbox_wake(&fsa_of(printer)->inbox);
}

static void message(struct fanfold_printer *printer, const struct fanfold_group *group,
                    enum fsi_severity severity, const char *text)
{
    fsi_dataset_id dataset = group ? ((const struct group *)group)->subject : 0;

    fsi_message(fsa_of(printer)->fsi, dataset, severity, "%s", text);
}

void device_init(struct fsa *fsa)
{
    fsa->printer = (struct fanfold_printer){
        .name = fsa->start->device,
        .parameters = fsa->start->parameters,
        .wake = wake,
        .message = message,
    };
}

bool device_open(struct fsa *fsa)
{
    fsa->device = NULL;
    fsa->device_open =
        !fsa->driver->open ||
        WATCHED(&fsa->inbox, "open", fsa->driver->open(&fsa->printer, &fsa->device)) == FANFOLD_OK;
    fsa->stacked = 0;
    fsa->clearing = fsa->cleared = fsa->running_out = false;
    fsa->may_have_work = true;
    return fsa->device_open;
}

void device_close(struct fsa *fsa)
{
    if (fsa->device_open && fsa->driver->close) {
        inbox_watch(&fsa->inbox, "close");
        fsa->driver->close(fsa->device);
        inbox_unwatch(&fsa->inbox, FANFOLD_OK);
    }
    fsa->device_open = false;
    g_clear_pointer(&fsa->rejection, g_free);
}

bool device_did(struct fsa *fsa, enum fanfold_result result)
{
    if (result == FANFOLD_PENDING)
        fsa_wake_by(fsa, fsa->now + PENDING_RETRY);
    else if (result != FANFOLD_OK && !fsa->failure)
        fsa->failure = g_strdup(fanfold_error_message());
    return result == FANFOLD_OK;
}

static void send_condition(struct fsa *fsa, bool cleared)
{
    static const enum fsi_send_type types[2][2] = {
        {FSI_SEND_INTERVENTION, FSI_SEND_INTERVENTION_CLEARED},
        {FSI_SEND_NOT_RESPONDING, FSI_SEND_RESPONDING},
    };
    struct fsi_response response = {.size = sizeof response};

    if (fsa->condition == FANFOLD_DEVICE_READY)
        return;
    response.reason = cleared ? NULL : fsa->condition_reason;
    fsi_send(fsa->fsi, types[fsa->condition == FANFOLD_DEVICE_NOT_RESPONDING][cleared], &response);
}

void device_set_condition(struct fsa *fsa, enum fanfold_condition condition, const char *reason)
{
    bool ready = condition == FANFOLD_DEVICE_READY;

    if (!ready && !reason)
        reason = "the printer gives no reason";
    if (condition == fsa->condition && (ready || g_str_equal(reason, fsa->condition_reason)))
        return;
    if (ready || (condition == FANFOLD_DEVICE_NOT_RESPONDING) !=
                     (fsa->condition == FANFOLD_DEVICE_NOT_RESPONDING))
        send_condition(fsa, true);
    g_free(fsa->condition_reason);
    fsa->condition = condition;
    fsa->condition_reason = ready ? NULL : g_strdup(reason);
    send_condition(fsa, false);
}
