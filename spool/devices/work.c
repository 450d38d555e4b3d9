/* Gives a printer its work. */
#include "spool/devices/work.h"

#include "spool/devices/choose.h"
#include "spool/devices/handout.h"
#include "spool/devices/ledger.h"
#include "spool/devices/orders.h"

#include <inttypes.h>
#include <string.h>

#define RETRY_MS 1000
#define MOST_FAILED_OPENS 5

void work_post(struct printer *printer)
{
    if (!printer->starved || printer->phase < PRINTER_CONNECTED || printer->phase > PRINTER_RUNNING)
        return;

    g_autoptr(Message) post = message_new("post");
    printer->starved = false;
    printer_send(printer, post);
}

/* ---- Set-up ---- */

static bool asks_for_check(const struct fanfold_attrs *attrs)
{
    return strstr(attrs_get_or(attrs, "FCB", ""), ",") ||
           strstr(attrs_get_or(attrs, "UCS", ""), ",VERIFY");
}

/* What has to be mounted, as enum fsi_setup_flags. A carriage tape or a train stops the printer
 * as a form does; a page printer loads its own. */
static uint32_t setup_changes(const struct printer *printer)
{
    const struct setup *old = &printer->mounted;
    const struct setup *new = &printer->needed;
    bool images = !g_str_equal(old->fcb, new->fcb) || !g_str_equal(old->ucs, new->ucs);
    uint32_t changes = 0;

    if (!g_str_equal(old->forms, new->forms) || (images && !printer->settings->plugin->page_mode))
        changes |= FSI_SETUP_FORMS;
    if (*new->flash && !g_str_equal(old->flash, new->flash))
        changes |= FSI_SETUP_FLASH & printer->can_mount;
    if (old->burst != new->burst)
        changes |= (new->burst ? FSI_SETUP_BURSTER : FSI_SETUP_STACKER) & printer->can_mount;
    return changes;
}

static void check_setup(struct printer *printer, const struct selection *selection)
{
    g_autoptr(FanfoldAttrs) attrs = handout_attrs(printer, selection);

    printer->needed = (struct setup){0};
    setup_take(&printer->needed, attrs);
    g_strlcpy(printer->needed.forms, selection->group->forms, sizeof printer->needed.forms);

    if (attrs_is(printer->settings->values, "SETUP", "HALT") &&
        (setup_changes(printer) || (asks_for_check(attrs) && !selection->continued)))
        printer->setup = SETUP_NEEDED;
    else
        work_finish_setup(printer);
}

struct selection *work_awaiting_setup(const struct printer *printer)
{
    return printer->setup == SETUP_NONE ? NULL : printer->selections.tail->data;
}

static void ask_operator(struct printer *printer)
{
    const struct selection *selection = work_awaiting_setup(printer);

    printer->setup = SETUP_WAITING;

    g_autofree char *needed = printer_reason(printer);
    printer_log(printer, selection, FSI_INFO, "$HASP190 %s SETUP -- %s -- %s", selection->job->name,
                printer->name, needed);
}

static void ran_out(struct printer *printer, const struct fsi_response *response, void *context)
{
    if (!response || printer->setup != SETUP_RUNNING_OUT)
        return;
    if (response->code != 0 && response->flags & FSI_RESPONSE_ENVIRONMENTAL) {
        printer->setup = SETUP_NEEDED;
        printer_pause(printer);
        return;
    }
    if (response->code != 0)
        printer_log(printer, NULL, FSI_WARNING, "$HASP703 %s INTERVENTION FAILED: %s",
                    printer->name, response->reason ?: "no reason given");
    ask_operator(printer);
}

void work_order_setup(struct printer *printer)
{
    const struct setup *needed = &printer->needed;
    uint32_t changes = setup_changes(printer) ?: FSI_SETUP_FORMS;
    const struct fsi_intervention intervention = {changes,       changes,       needed->forms,
                                                  needed->flash, needed->burst, !needed->burst};

    if (!printer->can_mount) {
        ask_operator(printer);
        return;
    }
    printer->setup = SETUP_RUNNING_OUT;
    orders_issue(printer,
                 &(struct fsi_order){FSI_ORDER_INTERVENTION, .intervention = &intervention},
                 ran_out, NULL);
}

void work_finish_setup(struct printer *printer)
{
    /* A negative stays in the flash unit when a job does not use it. */
    if (!*printer->needed.flash)
        memcpy(printer->needed.flash, printer->mounted.flash, sizeof printer->needed.flash);
    printer->mounted = printer->needed;
    printer->setup = SETUP_NONE;
}

void work_abandon_setup(struct printer *printer, enum selection_end end)
{
    ledger_close(work_awaiting_setup(printer), end, NULL);
    printer->setup = SETUP_NONE;
    printer->pause_due = false;
    devices_wake(printer->devices, WAKE_WORK);
}

/* ---- GETDS ---- */

/* A group on its last try has the FSS to itself, so that a crash is blamed on no other. */
static bool suspect_in_fss(const struct printer *printer)
{
    const GPtrArray *printers = printer->devices->printers;

    for (guint i = 0; i < printers->len; i++) {
        const struct printer *other = printers->pdata[i];
        const GList *last = other->fss == printer->fss ? other->selections.tail : NULL;

        if (last && ((const struct selection *)last->data)->crashes >= LAST_CHANCE_CRASHES)
            return true;
    }
    return false;
}

static bool may_select(struct printer *printer)
{
    if (printer->pause_due && settings_flag(printer->settings, "PAUSE") && printer->wanted) {
        printer_log(printer, NULL, FSI_INFO, "$HASP175 %s PAUSED", printer->name);
        printer->halted = true;
    }
    printer->pause_due = false;
    return printer->wanted && !printer->halted && !printer->recycle && !printer->devices->paused &&
           (printer->selections.length == 0 || settings_flag(printer->settings, "PRESELCT")) &&
           !suspect_in_fss(printer);
}

static struct selection *select_group(struct printer *printer, GError **error)
{
    struct selection *selection;

    while (may_select(printer) && (selection = choose_group(printer, error))) {
        g_queue_push_tail(&printer->selections, selection);
        if (selection->outputs->len > 0) {
            /* Stopping runs it out, where it would otherwise lie in the paper path. */
            printer->recycle = selection->crashes >= LAST_CHANCE_CRASHES;
            printer->pause_due = true;
            printer->idle_told = false;
            check_setup(printer, selection);
            return selection;
        }
        /* It was all printed, and the server stopped before it could say so. */
        if (!ledger_settle(printer))
            break;
    }
    return NULL;
}

static struct selection *next_selection(struct printer *printer, GError **error)
{
    if (printer->phase > PRINTER_RUNNING || printer->aborted || orders_interrupting(printer) ||
        !ledger_settle(printer))
        return NULL;

    struct selection *selection = g_queue_peek_tail(&printer->selections);
    if (!selection || selection->closed || selection->handed == selection->outputs->len)
        selection = select_group(printer, error);
    return printer->setup == SETUP_NONE ? selection : NULL;
}

static void offer_again(void *devices)
{
    devices_wake(devices, WAKE_WORK);
}

static bool give(struct printer *printer, struct message *reply)
{
    g_autoptr(GError) error = NULL;
    struct selection *selection = next_selection(printer, &error);
    bool begins = selection && !selection->first_id;

    if (selection && handout_next(printer, selection, reply, &error)) {
        if (begins)
            printer_log(printer, selection, FSI_INFO,
                        "$HASP150 %s OUTGRP=%s ON %s %" PRIu64 " RECORDS%s", selection->job->name,
                        selection->group->id, printer->name, selection->group->records,
                        selection->continued ? " (CONTINUED)" : "");
        printer_note_spool(printer, selection, NULL);
        return true;
    }
    if (!error)
        return false;

    if (selection &&
        (error_code(error) == FANFOLD_NOT_FOUND || selection->failed_opens >= MOST_FAILED_OPENS)) {
        selection->unreadable = true;
        ledger_close(selection, SELECTION_HOLD, error->message);
        devices_wake(printer->devices, WAKE_WORK);
    } else {
        printer_note_spool(printer, selection, error);
        g_timeout_add_once(RETRY_MS, offer_again, printer->devices);
    }
    return false;
}

void work_getds(struct printer *printer)
{
    g_autoptr(Message) reply = message_new("reply");
    g_autoptr(GError) pending = NULL;

    printer->starved = !give(printer, reply);
    if (printer->starved)
        error_set(&pending, FANFOLD_PENDING, "there is no work");
    message_add_outcome(reply, pending);
    printer_send(printer, reply);
}

/* ---- Groups that end early ---- */

struct selection *work_selection_of(const struct printer *printer, fsi_dataset_id dataset)
{
    for (GList *node = printer->selections.head; node && dataset; node = node->next) {
        struct selection *selection = node->data;

        if (dataset >= selection->first_id && dataset <= selection->last_id)
            return selection;
    }
    return NULL;
}

void work_interrupted(struct printer *printer, const struct fsi_response *response,
                      enum selection_end end)
{
    struct selection *selection = work_selection_of(printer, response->dataset);

    if (!selection)
        return;
    ledger_close(selection, end, NULL);
    /* A crash before the FSA gives it back must not bring it to life again. */
    if (end == SELECTION_CANCEL)
        groups_purge(printer_spool(printer), selection->group->key, NULL);
    selection->interrupted = true;
}

void work_find_doomed(struct printer *printer)
{
    for (GList *node = printer->selections.head; node; node = node->next) {
        struct selection *selection = node->data;
        g_autoptr(Group) group = groups_get(printer_spool(printer), selection->group->key, NULL);

        selection->doomed |= group && group->doomed;
    }
}

static void dropped(struct printer *printer, const struct fsi_response *response, void *context)
{
    if (response && response->code == 0 && !(response->flags & FSI_RESPONSE_NO_DATASET))
        work_interrupted(printer, response, SELECTION_INTERRUPT);
}

void work_drop_doomed(struct printer *printer)
{
    /* Not a cancel: another group may have come to the observation point when the order does. */
    static const struct fsi_synch interrupt = {
        .interrupt = FSI_SYNCH_INCOMPLETE | FSI_SYNCH_CHECKPOINT_VALID,
        .flags = FSI_SYNCH_NEEDS_DATASET | FSI_SYNCH_END_OF_GROUP,
    };
    const struct selection *waiting = work_awaiting_setup(printer);

    if (waiting && waiting->doomed)
        work_abandon_setup(printer, SELECTION_CANCEL);

    struct selection *current = printer_current(printer);
    if (current && current->held > 0 && !current->interrupted &&
        (current->doomed || current->unreadable)) {
        current->interrupted = true;
        orders_issue(printer, &(struct fsi_order){FSI_ORDER_SYNCH, .synch = &interrupt}, dropped,
                     NULL);
    }
}
