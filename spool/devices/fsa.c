/* Starts and stops a printer's FSA and device, and hears what the FSA has to say. */
#include "spool/devices/fsa.h"

#include "lib/fields.h"
#include "spool/devices/ledger.h"
#include "spool/devices/orders.h"
#include "spool/devices/work.h"

static void set_text(char **text, const char *value)
{
    char *old = *text;

    *text = g_strdup(value);
    g_free(old);
}

void fsa_lost(struct printer *printer, const char *fault)
{
    printer->phase = PRINTER_DOWN;
    printer->life++;
    orders_abandon(printer);
    g_clear_handle_id(&printer->heartbeat, g_source_remove);
    if (printer->setup != SETUP_NONE)
        work_abandon_setup(printer, SELECTION_REQUEUE);
    ledger_take_back(printer, fault);

    printer->recycle = printer->aborted = printer->starved = false;
    printer->needs_intervention = printer->not_responding = false;
    printer->position = (struct fsi_response){0};
    if (fault) {
        g_free(printer->reason);
        printer->reason = g_strconcat("its FSA ended: ", fault, NULL);
    }
}

/* An order of JES's own has failed. The printer drains, unless the cause may pass. */
static void order_failed(struct printer *printer, enum fsi_order_id order,
                         const struct fsi_response *response)
{
    const char *reason = response->reason ?: "no reason given";

    if (g_strcmp0(reason, printer->reason) != 0)
        printer_log(printer, NULL, FSI_ERROR, "$HASP703 %s %s FAILED: %s", printer->name,
                    fsi_wire_order_name(order), reason);
    set_text(&printer->reason, reason);
    if (response->flags & FSI_RESPONSE_ENVIRONMENTAL)
        printer_rest(printer);
    else
        printer_want(printer, false);
}

/* ---- Starting ---- */

static void fsa_started(struct printer *printer, const struct fsi_response *response, void *context)
{
    if (!response)
        return;
    if (response->code == 0) {
        printer->phase = PRINTER_CONNECTED;
        return;
    }
    order_failed(printer, FSI_ORDER_START_FSA, response);
    fsa_lost(printer, NULL);
}

static void start_fsa(struct printer *printer)
{
    const struct settings *settings = printer->settings;
    const struct spool *spool = printer_spool(printer);
    g_autoptr(FanfoldAttrs) parameters = fanfold_attrs_copy(settings->parameters);
    g_autofree char *watchdog = g_strdup_printf("%u", printer->fss->watchdog_seconds);

    fanfold_attrs_fill(parameters, spool->print_settings);
    fanfold_attrs_set_plain(parameters, "SPOOL", spool->id);
    fanfold_attrs_set_plain(parameters, "STATEDIR", printer->state_folder);
    fanfold_attrs_set_plain(parameters, "WATCHDOG", watchdog);

    const struct fsi_start start = {
        .id = printer_fsa(printer),
        .device = printer->name,
        .driver = settings->plugin->path,
        .parameters = parameters,
        .spacing = settings->spacing,
        .checkpoint_mode = settings->checkpoint_mode,
        .checkpoint_interval = settings->checkpoint_interval,
        .npro_seconds = fanfold_attrs_number(settings->values, "NPRO", 0),
    };
    printer->phase = PRINTER_CONNECTING;
    orders_start_fsa(printer, &start, fsa_started);
}

/* A device that is started and gets no work takes a half-printed group for an orphan. */
static bool may_start_device(const struct printer *printer)
{
    return !printer->rest && !printer->halted && !printer->devices->paused;
}

static void device_started(struct printer *printer, const struct fsi_response *response,
                           void *context)
{
    if (!response)
        return;
    if (response->code != 0) {
        order_failed(printer, FSI_ORDER_START_DEVICE, response);
        return;
    }
    printer->phase = PRINTER_RUNNING;
    set_text(&printer->reason, NULL);
}

/* ---- Stopping ---- */

static void device_stopped(struct printer *printer, const struct fsi_response *response,
                           void *context)
{
    if (!response)
        return;
    if (response->code != 0 && response->flags & FSI_RESPONSE_ENVIRONMENTAL && !printer->aborted) {
        printer_pause(printer);
        return;
    }
    printer->phase = PRINTER_STOPPED;
    if (response->code != 0 && !printer->aborted) {
        order_failed(printer, FSI_ORDER_STOP_DEVICE, response);
        printer->aborted = true;
    }
}

static void stop(struct printer *printer, enum fsi_order_id order, order_done *done)
{
    uint32_t how = printer->aborted ? FSI_STOP_ABNORMAL : FSI_STOP_NORMAL;

    /* Unless the server is stopping, the cause is a fault. */
    if (printer->aborted && !printer->devices->stopping)
        how |= FSI_STOP_DUMP;
    orders_issue(printer, &(struct fsi_order){order, how}, done, NULL);
}

static void stop_fsa(struct printer *printer)
{
    printer->phase = PRINTER_DISCONNECTING;
    stop(printer, FSI_ORDER_STOP_FSA, NULL);
}

static bool can_run_out(const struct printer *printer)
{
    return printer->holdings.length == 0 ||
           (!printer->halted && !printer->needs_intervention && !printer->not_responding);
}

/* STOP DEVICE shuts out the operator's orders, so it waits until the FSA has formatted all that
 * it holds, and there is only the paper path left to run out. */
static bool ready_to_stop(const struct printer *printer)
{
    return printer->setup == SETUP_NONE &&
           (printer->selections.length == 0 || (printer->starved && !printer->retry));
}

/* ---- Running ---- */

static void beat(void *data)
{
    struct printer *printer = data;

    printer->heartbeat = 0;
    if (printer->phase == PRINTER_RUNNING && !orders_outstanding(printer))
        orders_issue(printer, &(struct fsi_order){FSI_ORDER_QUERY}, NULL, NULL);
}

static void run(struct printer *printer)
{
    bool busy = printer->selections.length > 0 || !printer->starved;

    /* Only an FSA that has work, or has been posted, is asked whether it still lives. */
    if (busy && !printer->heartbeat)
        printer->heartbeat =
            g_timeout_add_once(printer->fss->watchdog_seconds * 1000, beat, printer);
    if (!busy && !printer->idle_told && printer->wanted && !printer->halted) {
        printer_log(printer, NULL, FSI_INFO, "$HASP160 %s INACTIVE - CLASS=%s", printer->name,
                    printer->settings->criteria.classes);
        printer->idle_told = true;
    }

    if (printer->aborted)
        stop(printer, FSI_ORDER_STOP_DEVICE, device_stopped);
    else
        work_drop_doomed(printer);
    if (printer->rest || orders_outstanding(printer) || !can_run_out(printer))
        return;
    if (printer->setup == SETUP_NEEDED)
        work_order_setup(printer);
    else if ((!printer->wanted || printer->recycle) && ready_to_stop(printer))
        stop(printer, FSI_ORDER_STOP_DEVICE, device_stopped);
}

static void take_step(struct printer *printer)
{
    switch (printer->phase) {
    case PRINTER_DOWN:
        if (printer->wanted && !printer->rest && printer->fss->phase == FSS_CONNECTED)
            start_fsa(printer);
        break;
    case PRINTER_CONNECTED:
        if (!printer->wanted || printer->recycle)
            stop_fsa(printer);
        else if (may_start_device(printer))
            orders_issue(printer, &(struct fsi_order){FSI_ORDER_START_DEVICE}, device_started,
                         NULL);
        break;
    case PRINTER_RUNNING:
        run(printer);
        break;
    case PRINTER_STOPPED:
        stop_fsa(printer);
        break;
    default:
        break;
    }
}

static void announce(struct printer *printer)
{
    const char *state = printer_state(printer);

    if (!printer->wanted && printer->phase == PRINTER_DOWN && !printer->drained) {
        printer_log(printer, NULL, FSI_INFO, "$HASP097 %s IS DRAINED", printer->name);
        printer->drained = true;
        printer->idle_told = printer->pause_due = false;
    }
    if (g_strcmp0(state, printer->announced) == 0)
        return;
    printer->announced = state;
    events_publish(printer->devices->server->events,
                   &(struct event){.kind = EVENT_PRINTER, .printer = printer->name, .text = state});
}

void fsa_advance(struct printer *printer)
{
    ledger_settle(printer);
    if (!orders_outstanding(printer))
        take_step(printer);
    announce(printer);
}

/* ---- What the FSA sends ---- */

static void note_condition(struct printer *printer, bool *condition, const char *what,
                           const char *reason)
{
    if (*condition && g_strcmp0(reason, printer->condition) == 0)
        return;
    *condition = true;
    set_text(&printer->condition, reason);
    printer_log(printer, printer_current(printer), FSI_WARNING, "%s %s: %s", what, printer->name,
                reason);
}

static void clear_condition(struct printer *printer, bool *condition)
{
    if (*condition)
        printer_log(printer, NULL, FSI_INFO, "$HASP000 %s IS READY", printer->name);
    *condition = false;
    printer_end_rest(printer);
}

static void announce_end_of_data(struct printer *printer, fsi_dataset_id dataset,
                                 enum event_kind kind)
{
    struct spool *spool = printer_spool(printer);
    const struct holding *holding = printer_holding(printer, dataset);

    if (!holding || !holding->output)
        return;
    store_begin(spool->store);
    groups_announce(spool, holding->selection->group, holding->output, &(struct event){kind});
    store_commit(spool->store, NULL);
}

static void note_position(struct printer *printer, const struct fsi_response *response)
{
    printer->position = *response;
    printer->position.reason = NULL;
}

static void note_response(struct printer *printer, const struct fsi_response *response)
{
    enum fsi_order_id order = orders_outstanding(printer);

    if (order == FSI_ORDER_QUERY || order == FSI_ORDER_SYNCH || response->dataset)
        note_position(printer, response);
    /* CONNECT and DISCONNECT answer these, unless they fail. */
    if (order == FSI_ORDER_STOP_FSA && response->code != 0)
        fss_kill(printer->fss, "%s could not be stopped", printer->name);
    else if (order != FSI_ORDER_STOP_FSA && (order != FSI_ORDER_START_FSA || response->code != 0))
        orders_answer(printer, response);
}

static void note_termination(struct printer *printer, const char *reason)
{
    printer_log(printer, printer_current(printer), FSI_ERROR, "$HASP185 %s TERMINATED: %s",
                printer->name, reason);
    set_text(&printer->reason, reason);
    printer_want(printer, false);
    printer->aborted = true;
    if (printer->phase == PRINTER_RUNNING)
        printer->phase = PRINTER_STOPPED;
}

static void obey_send(struct printer *printer, enum fsi_send_type type,
                      const struct fsi_response *response)
{
    const char *reason = response->reason ?: "no reason given";

    switch (type) {
    case FSI_SEND_RESPONSE:
        note_response(printer, response);
        break;
    case FSI_SEND_OBSERVED:
        note_position(printer, response);
        break;
    case FSI_SEND_TERMINATE:
        note_termination(printer, reason);
        break;
    case FSI_SEND_INTERVENTION:
        note_condition(printer, &printer->needs_intervention, "$HASP191 INTERVENTION REQUIRED ON",
                       reason);
        break;
    case FSI_SEND_INTERVENTION_CLEARED:
        clear_condition(printer, &printer->needs_intervention);
        break;
    case FSI_SEND_NOT_RESPONDING:
        note_condition(printer, &printer->not_responding, "$HASP191 NO RESPONSE FROM", reason);
        break;
    case FSI_SEND_RESPONDING:
        clear_condition(printer, &printer->not_responding);
        break;
    case FSI_SEND_END_OF_DATA_OK:
        announce_end_of_data(printer, response->dataset, EVENT_END_OF_DATA_OK);
        break;
    case FSI_SEND_END_OF_DATA_ERROR:
        announce_end_of_data(printer, response->dataset, EVENT_END_OF_DATA_ERROR);
        break;
    }
}

static void heard_send(struct printer *printer, const struct message *message)
{
    g_autoptr(FanfoldPool) pool = fanfold_pool_new();

    obey_send(printer, message_number(message, "type", 0), fsi_wire_response(message, pool));
}

static void heard_connect(struct printer *printer, const struct message *message)
{
    if (printer->phase != PRINTER_CONNECTING)
        return;
    printer->can_mount = message_number(message, "setup", 0);
    orders_answer(printer, &(struct fsi_response){0});
}

static void heard_disconnect(struct printer *printer, const struct message *message)
{
    if (printer->phase == PRINTER_DISCONNECTING || printer->aborted) {
        fsa_lost(printer, NULL);
        return;
    }
    printer_log(printer, printer_current(printer),
                printer->failures < LAST_CHANCE_CRASHES ? FSI_WARNING : FSI_ERROR,
                "$HASP701 %s DISCONNECTED UNASKED; IT WILL BE STARTED AGAIN", printer->name);
    fsa_lost(printer, "it disconnected unasked");
    printer_rest(printer);
}

static void heard_message(struct printer *printer, const struct message *message)
{
    const struct selection *about =
        work_selection_of(printer, message_number(message, "dataset", 0));

    printer_log(printer, about, CLAMP(message_number(message, "severity", 0), FSI_INFO, FSI_ERROR),
                "%s: %s", printer->name, message_text(message, "text") ?: "");
}

static void heard_getds(struct printer *printer, const struct message *message)
{
    work_getds(printer);
}

void fsa_heard(struct printer *printer, struct message *message)
{
    static const struct {
        const char *type;
        void (*handle)(struct printer *printer, const struct message *message);
    } handlers[] = {
        {"getds", heard_getds},           {"chkpt", ledger_checkpoint},
        {"relds", ledger_release},        {"send", heard_send},
        {"message", heard_message},       {"connect", heard_connect},
        {"disconnect", heard_disconnect},
    };

    if (printer->phase == PRINTER_DOWN && !message_is(message, "message"))
        return;
    orders_extend(printer);
    for (size_t i = 0; i < G_N_ELEMENTS(handlers); i++)
        if (message_is(message, handlers[i].type))
            handlers[i].handle(printer, message);
}
