/* CHKPT and RELDS, and what becomes of a group that is given back. */
#include "spool/devices/ledger.h"

#include "lib/fields.h"
#include "spool/devices/accounting.h"
#include "spool/devices/orders.h"
#include "spool/devices/standing.h"

#define RETRY_MS 1000

void selection_free(struct selection *selection)
{
    g_clear_pointer(&selection->group, group_free);
    g_clear_pointer(&selection->job, job_free);
    g_clear_pointer(&selection->outputs, g_ptr_array_unref);
    g_clear_pointer(&selection->override, fanfold_attrs_free);
    g_free(selection->reason);
    g_free(selection);
}

static void holding_free(struct holding *holding)
{
    dataset_free(holding->dataset);
    fanfold_attrs_free(holding->attrs);
    g_free(holding);
}

static int gravity(enum selection_end end)
{
    static const int ranks[] = {
        [SELECTION_DONE] = 0,    [SELECTION_REQUEUE] = 1, [SELECTION_INTERRUPT] = 2,
        [SELECTION_RESTART] = 3, [SELECTION_HOLD] = 4,    [SELECTION_CANCEL] = 5,
    };

    return ranks[end];
}

void ledger_close(struct selection *selection, enum selection_end end, const char *reason)
{
    selection->closed = true;
    selection->afresh |= end == SELECTION_RESTART;
    if (gravity(end) <= gravity(selection->end))
        return;
    selection->end = end;
    g_free(selection->reason);
    selection->reason = g_strdup(reason);
}

/* ---- Writing what is due ---- */

static bool write_release(struct printer *printer, const struct holding *holding, GError **error)
{
    struct spool *spool = printer_spool(printer);
    uint32_t flags = holding->release.flags;

    if (!holding->output)
        return true;
    store_begin(spool->store);
    accounting_write(printer, holding);
    if (flags & FSI_RELEASE_DONE)
        selection_output_done(spool, holding->output, NULL);
    else if (flags & FSI_RELEASE_CHECKPOINT_INVALID)
        selection_checkpoint(spool, holding->output, NULL, NULL, NULL);
    return store_commit(spool->store, error);
}

static void tell_printed(const struct printer *printer, const struct selection *selection)
{
    const struct output *first = selection->outputs->len > 0 ? selection->outputs->pdata[0] : NULL;
    const char *user;

    for (size_t i = 0; first && (user = fanfold_attrs_item(first->attrs, "NOTIFY", i)); i++)
        printer_log(printer, selection, FSI_INFO, "$HASP165 %s OUTGRP=%s PRINTED ON %s, USER=%s",
                    selection->job->name, selection->group->id, printer->name, user);
}

static bool write_end(struct printer *printer, const struct selection *selection, GError **error)
{
    struct spool *spool = printer_spool(printer);
    const struct group *group = selection->group;
    bool repeats = selection->end == SELECTION_DONE && printer->repeat == group->key;

    store_begin(spool->store);
    if (selection->crashes != group->crashes)
        selection_set_crashes(spool, group->key, selection->crashes, NULL);
    if (selection->afresh && selection->end == SELECTION_HOLD)
        groups_restart(spool, group->key);
    if (repeats)
        standing_end_repeat(printer);
    selection_end(spool, group->key, repeats ? SELECTION_RESTART : selection->end,
                  selection->reason, NULL);
    if (!store_commit(spool->store, error))
        return false;

    if (repeats)
        printer->repeat = 0;
    if (selection->end == SELECTION_DONE)
        tell_printed(printer, selection);
    if (selection->end == SELECTION_HOLD)
        printer_log(printer, selection, FSI_ERROR, "$HASP704 %s OUTGRP=%s HELD ON %s: %s",
                    group->job_name, group->id, printer->name, selection->reason);
    /* With PRESELCT=NO, or next to a suspect group, a printer has been waiting for this. */
    if (!settings_flag(printer->settings, "PRESELCT") || group->crashes >= LAST_CHANCE_CRASHES)
        devices_wake(printer->devices, WAKE_WORK);
    return true;
}

static bool is_over(const struct selection *selection)
{
    return selection->held == 0 &&
           (selection->closed || selection->handed == selection->outputs->len);
}

static bool write_due(struct printer *printer, GError **error)
{
    struct holding *holding;

    while ((holding = g_queue_peek_head(&printer->releases))) {
        if (!write_release(printer, holding, error))
            return false;
        holding->selection->held--;
        holding_free(g_queue_pop_head(&printer->releases));
    }
    /* Only the answer to the SYNCH will tell a cancelled group from one that has printed. */
    if (orders_interrupting(printer))
        return true;
    for (GList *node = printer->selections.head, *next; node; node = next) {
        next = node->next;
        if (!is_over(node->data))
            continue;
        if (!write_end(printer, node->data, error))
            return false;
        selection_free(node->data);
        g_queue_delete_link(&printer->selections, node);
    }
    return true;
}

static gboolean retry(void *data)
{
    struct printer *printer = data;

    devices_wake(printer->devices, 0);
    return G_SOURCE_CONTINUE;
}

bool ledger_settle(struct printer *printer)
{
    g_autoptr(GError) error = NULL;

    if (!write_due(printer, &error)) {
        if (!printer->retry) {
            printer_log(printer, NULL, FSI_ERROR, "$HASP096 %s WAITS FOR THE SPOOL: %s",
                        printer->name, error->message);
            printer->retry = g_timeout_add(RETRY_MS, retry, printer);
        }
        return false;
    }
    if (printer->retry) {
        g_clear_handle_id(&printer->retry, g_source_remove);
        devices_wake(printer->devices, WAKE_WORK);
    }
    return true;
}

static void reply(struct printer *printer, const GError *error)
{
    g_autoptr(Message) message = message_new("reply");

    message_add_outcome(message, error);
    printer_send(printer, message);
}

static struct holding *find_holding(struct printer *printer, const struct message *request,
                                    GError **error)
{
    struct holding *holding = printer_holding(printer, message_number(request, "dataset", 0));

    if (!holding)
        error_set(error, FANFOLD_INVALID, "%s holds no such data set", printer->name);
    return holding;
}

/* Pages have been stacked, so neither the group nor the FSS is failing over and over. */
static void forgive(struct printer *printer, struct selection *selection)
{
    selection->crashes = 0;
    printer->failures = printer->fss->failures = 0;
    if (selection->group->crashes > 0 &&
        selection_set_crashes(printer_spool(printer), selection->group->key, 0, NULL)) {
        selection->group->crashes = 0;
        devices_wake(printer->devices, WAKE_WORK);
    }
}

/* ---- CHKPT ---- */

const struct fsi_checkpoint *ledger_read_checkpoint(GBytes *stored, struct fanfold_pool *pool)
{
    g_autoptr(Message) message =
        stored ? message_parse(g_bytes_get_data(stored, NULL), g_bytes_get_size(stored), NULL)
               : NULL;

    return message ? fsi_wire_checkpoint(message, pool) : NULL;
}

struct progress ledger_progress(const struct fsi_checkpoint *checkpoint)
{
    return (struct progress){checkpoint->copies, checkpoint->transmissions, checkpoint->records,
                             checkpoint->pages};
}

static bool store_checkpoint(struct printer *printer, const struct holding *holding, GBytes *bytes,
                             GError **error)
{
    struct spool *spool = printer_spool(printer);
    const struct progress *latest = &holding->latest;
    const struct event place = {
        .copy = latest->copies + 1, .page = latest->pages, .record = latest->records};

    store_begin(spool->store);
    selection_checkpoint(spool, holding->output, bytes, &place, NULL);
    accounting_draft(printer, holding);
    return store_commit(spool->store, error);
}

static bool write_checkpoint(struct printer *printer, struct holding *holding,
                             const struct fsi_checkpoint *checkpoint, GError **error)
{
    g_autoptr(Message) stored = message_new("checkpoint");
    struct holding advanced = *holding;
    size_t size;

    if (checkpoint->data_size > FSI_MOST_DEVICE_DATA)
        return fail(error, FANFOLD_LIMIT, "a checkpoint has at most %d bytes of device data",
                    FSI_MOST_DEVICE_DATA);
    if (!ledger_settle(printer))
        return fail(error, FANFOLD_IO, "the spool has not taken an earlier release yet");
    if (!holding->output)
        return true;

    fsi_wire_put_checkpoint(stored, checkpoint);
    const uint8_t *frame = message_frame(stored, &size);
    g_autoptr(GBytes) bytes = g_bytes_new_static(frame, size);

    advanced.latest = ledger_progress(checkpoint);
    advanced.pages_printed = checkpoint->pages_printed;
    advanced.sheets_printed = checkpoint->sheets_printed;
    if (!store_checkpoint(printer, &advanced, bytes, error))
        return false;
    if (progress_is_past(&advanced.latest, &holding->latest))
        forgive(printer, holding->selection);
    *holding = advanced;
    return true;
}

struct forced {
    struct printer *printer;
    uint64_t life;
};

static void synced(void *context, const GError *error)
{
    g_autofree struct forced *forced = context;

    if (forced->life == forced->printer->life)
        reply(forced->printer, error);
}

void ledger_checkpoint(struct printer *printer, const struct message *request)
{
    g_autoptr(GError) error = NULL;
    struct holding *holding = find_holding(printer, request, &error);
    g_autoptr(FanfoldPool) pool = fanfold_pool_new();

    if (holding)
        write_checkpoint(printer, holding, fsi_wire_checkpoint(request, pool), &error);

    /* One that is not forced and is lost only leaves the one before it in place. */
    if (!(message_number(request, "flags", 0) & FSI_CHKPT_FORCE))
        return;
    if (holding && !printer->retry)
        printer_note_spool(printer, holding->selection, error);
    if (error) {
        g_prefix_error(&error, "cannot write a checkpoint: ");
        reply(printer, error);
        return;
    }
    struct forced forced = {printer, printer->life};
    store_sync_later(printer_spool(printer)->store, synced, g_memdup2(&forced, sizeof forced));
}

/* ---- RELDS ---- */

static void release(struct printer *printer, struct holding *holding,
                    const struct fsi_release *given)
{
    struct selection *selection = holding->selection;

    holding->release = *given;
    holding->release.reason = NULL;
    g_queue_remove(&printer->holdings, holding);
    g_queue_push_tail(&printer->releases, holding);

    if (given->flags & FSI_RELEASE_RESTART_GROUP)
        ledger_close(selection, SELECTION_RESTART, NULL);
    if (given->flags & FSI_RELEASE_UNPRINTABLE) {
        holding->release.flags &= ~FSI_RELEASE_DONE;
        ledger_close(selection, SELECTION_HOLD, given->reason ?: "the driver cannot print it");
    } else if (!(given->flags & FSI_RELEASE_DONE)) {
        ledger_close(selection, SELECTION_REQUEUE, NULL);
    } else if (holding->output) {
        forgive(printer, selection);
    }
}

void ledger_release(struct printer *printer, const struct message *request)
{
    g_autoptr(GError) error = NULL;
    struct holding *holding = find_holding(printer, request, &error);

    reply(printer, error);
    if (!holding)
        return;

    g_autoptr(FanfoldPool) pool = fanfold_pool_new();
    release(printer, holding, fsi_wire_release(request, pool));
}

static void strike(struct selection *selection, const char *fault)
{
    if (selection->crashes++ < LAST_CHANCE_CRASHES)
        return;

    g_autofree char *reason = g_strdup_printf(
        "its driver crashed three times running with no page stacked between; last, %s", fault);
    ledger_close(selection, SELECTION_HOLD, reason);
    selection->crashes = 0;
}

void ledger_take_back(struct printer *printer, const char *fault)
{
    struct holding *holding;

    for (GList *node = printer->selections.head; node; node = node->next) {
        struct selection *selection = node->data;

        if (fault && selection->held > 0)
            strike(selection, fault);
        if (selection->handed < selection->outputs->len)
            ledger_close(selection, SELECTION_REQUEUE, NULL);
    }
    while ((holding = g_queue_peek_head(&printer->holdings))) {
        struct fsi_release lost = accounting_estimate(holding);

        release(printer, holding, &lost);
    }
}
