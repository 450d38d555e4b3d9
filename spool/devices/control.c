/* Operators' commands, as orders to the FSA. */
#include "spool/devices/control.h"

#include "spool/devices/call.h"
#include "spool/devices/ledger.h"
#include "spool/devices/orders.h"
#include "spool/devices/work.h"

#define PATIENCE_MS 20000

/* One command for one printer. */
struct command {
    const char *printer;
    bool (*obey)(struct printer *printer, const struct command *command, GError **error);
    struct fsi_synch synch;
    const char *text; /* the key to press, or what the log is to say */
    struct call *call;
};

static bool act(struct devices *devices, struct call *call, void *data, GError **error)
{
    struct command *command = data;
    struct printer *printer = printer_find(devices, command->printer);

    if (!printer)
        return fail(error, FANFOLD_NOT_FOUND, "there is no printer %s", command->printer);
    command->call = call;
    return command->obey(printer, command, error);
}

static bool run(struct devices *devices, struct command *command, GError **error)
{
    return call_run(devices, act, command, PATIENCE_MS, error);
}

static bool fail_idle(const struct printer *printer, GError **error)
{
    return fail(error, FANFOLD_INVALID, "%s is not printing anything; it is %s", printer->name,
                printer_state(printer));
}

static bool check_response(const struct printer *printer, const struct fsi_response *response,
                           GError **error)
{
    if (!response)
        return fail(error, FANFOLD_IO, "the FSA of %s ended before it answered", printer->name);
    if (response->code != 0)
        return fail(error, FANFOLD_INVALID, "%s refused: %s", printer->name,
                    response->reason ?: "no reason given");
    return true;
}

static void answered(struct printer *printer, const struct fsi_response *response, void *call)
{
    GError *error = NULL;

    check_response(printer, response, &error);
    call_answer(call, error);
}

/* An FSA that is gone, or cannot obey, does not undo a change that JES has made by itself. */
static void acknowledged(struct printer *printer, const struct fsi_response *response, void *call)
{
    call_answer(call, NULL);
}

static void press(struct printer *printer, const char *key, order_done *done, struct call *call)
{
    const struct fsi_set set = {.flags = FSI_SET_CONTROL, .control = key};

    orders_issue(printer, &(struct fsi_order){FSI_ORDER_SET, .set = &set}, done, call_expect(call));
}

static void set_halted(struct printer *printer, bool halted, struct call *call)
{
    const struct fsi_synch synch = {.flags = halted ? FSI_SYNCH_HALT : FSI_SYNCH_RESUME};

    if (printer->halted != halted && printer->phase == PRINTER_RUNNING)
        orders_issue(printer, &(struct fsi_order){FSI_ORDER_SYNCH, .synch = &synch}, acknowledged,
                     call_expect(call));
    printer->halted = halted;
}

static bool start(struct printer *printer, const struct command *command, GError **error)
{
    if (printer->devices->stopping)
        return fail(error, FANFOLD_BUSY, "the server is stopping");
    if (!printer->wanted)
        g_clear_pointer(&printer->reason, g_free);
    printer->drain_ordered = false;
    printer_want(printer, true);
    printer_end_rest(printer);
    if (printer->fss)
        fss_end_rest(printer->fss);

    if (printer->needs_intervention || printer->not_responding)
        press(printer, "READY", acknowledged, command->call);
    else if (printer->setup == SETUP_WAITING)
        work_finish_setup(printer);
    set_halted(printer, false, command->call);
    return true;
}

bool control_start(struct devices *devices, const char *printer, GError **error)
{
    return run(devices, &(struct command){printer, start}, error);
}

static bool drain(struct printer *printer, const struct command *command, GError **error)
{
    printer->drain_ordered = true;
    printer_want(printer, false);
    printer_end_rest(printer);
    if (work_awaiting_setup(printer))
        work_abandon_setup(printer, SELECTION_INTERRUPT);
    set_halted(printer, false, command->call);
    return true;
}

bool control_drain(struct devices *devices, const char *printer, GError **error)
{
    return run(devices, &(struct command){printer, drain}, error);
}

static bool halt(struct printer *printer, const struct command *command, GError **error)
{
    if (!printer->wanted && printer->phase != PRINTER_RUNNING)
        return fail_idle(printer, error);
    set_halted(printer, true, command->call);
    return true;
}

bool control_halt(struct devices *devices, const char *printer, GError **error)
{
    return run(devices, &(struct command){printer, halt}, error);
}

static void tell(const struct printer *printer, const struct selection *selection, const char *done)
{
    printer_log(printer, selection, FSI_INFO, "$HASP170 %s %s", printer->name, done);
}

static bool repeat(struct printer *printer, const struct command *command, GError **error)
{
    const struct selection *selection = printer_current(printer);

    if (!selection)
        return fail_idle(printer, error);
    printer->repeat = selection->group->key;
    tell(printer, selection, "REPEATED");
    return true;
}

bool control_repeat(struct devices *devices, const char *printer, GError **error)
{
    return run(devices, &(struct command){printer, repeat}, error);
}

/* What becomes of the group. DONE if the order leaves it on the printer. */
static enum selection_end verdict(const struct fsi_synch *synch)
{
    if (!(synch->flags & FSI_SYNCH_END_OF_GROUP))
        return SELECTION_DONE;
    if (synch->interrupt & FSI_SYNCH_COMPLETE)
        return SELECTION_CANCEL;
    return synch->interrupt & FSI_SYNCH_CHECKPOINT_INVALID ? SELECTION_RESTART
                                                           : SELECTION_INTERRUPT;
}

static void synched(struct printer *printer, const struct fsi_response *response, void *context)
{
    g_autofree struct command *command = context;
    GError *error = NULL;

    if (response && response->flags & FSI_RESPONSE_NO_DATASET) {
        fail_idle(printer, &error);
    } else if (check_response(printer, response, &error)) {
        tell(printer, work_selection_of(printer, response->dataset), command->text);
        if (verdict(&command->synch) != SELECTION_DONE)
            work_interrupted(printer, response, verdict(&command->synch));
        /* The FSA waits at the end of the data, and an empty SYNCH lets it go on. */
        if (response->flags & FSI_RESPONSE_END_OF_DATA)
            orders_issue(printer,
                         &(struct fsi_order){FSI_ORDER_SYNCH, .synch = &(struct fsi_synch){0}},
                         NULL, NULL);
    }
    call_answer(command->call, error);
}

static bool synchronize(struct printer *printer, const struct command *command, GError **error)
{
    struct fsi_synch synch = command->synch;
    g_autofree char *message = g_strdup_printf("$HASP170 %s %s", printer->name, command->text);

    if (printer->setup == SETUP_WAITING && verdict(&synch) != SELECTION_DONE) {
        tell(printer, work_awaiting_setup(printer), command->text);
        work_abandon_setup(printer, verdict(&synch));
        return true;
    }
    if (printer->phase != PRINTER_RUNNING || printer->holdings.length == 0)
        return fail_idle(printer, error);

    /* Without separators the paper may be cheques or invoices, and gets nothing but the job's. */
    synch.flags |= FSI_SYNCH_NEEDS_DATASET;
    if (settings_flag(printer->settings, "SEP") && (synch.to || synch.move || synch.interrupt)) {
        synch.message = message;
        synch.flags |= FSI_SYNCH_PRINT_MESSAGE;
        synch.flags |= synch.flags & FSI_SYNCH_END_OF_GROUP ? FSI_SYNCH_PRINT_TRAILER : 0;
    }
    call_expect(command->call);
    orders_issue(printer, &(struct fsi_order){FSI_ORDER_SYNCH, .synch = &synch}, synched,
                 g_memdup2(command, sizeof *command));
    return true;
}

bool control_synch(struct devices *devices, const char *printer, const struct fsi_synch *synch,
                   const char *done, GError **error)
{
    return run(devices, &(struct command){printer, synchronize, *synch, g_intern_string(done)},
               error);
}

static bool press_key(struct printer *printer, const struct command *command, GError **error)
{
    if (printer->phase != PRINTER_RUNNING)
        return fail(error, FANFOLD_INVALID, "%s is %s; start it first", printer->name,
                    printer_state(printer));
    press(printer, command->text, answered, command->call);
    return true;
}

bool control_press(struct devices *devices, const char *printer, const char *key, GError **error)
{
    return run(devices, &(struct command){printer, press_key, .text = key}, error);
}

static bool set_paused(struct devices *devices, struct call *call, void *data, GError **error)
{
    g_mutex_lock(&devices->lock);
    devices->paused = *(const bool *)data;
    g_mutex_unlock(&devices->lock);
    devices_wake(devices, WAKE_WORK);
    return true;
}

void control_pause(struct devices *devices, bool paused)
{
    call_run(devices, set_paused, &paused, 0, NULL);
}
