/* Small questions about a printer, and its lines in the log. */
#include "spool/devices/printer.h"

#define PAUSE_MS 100

void devices_wake(struct devices *devices, unsigned reasons)
{
    devices->reasons |= reasons;
    g_source_set_ready_time(devices->wake, 0);
}

struct printer *printer_find(const struct devices *devices, const char *name)
{
    for (guint i = 0; i < devices->printers->len; i++) {
        struct printer *printer = devices->printers->pdata[i];

        if (g_str_equal(printer->name, name))
            return printer;
    }
    return NULL;
}

struct spool *printer_spool(const struct printer *printer)
{
    return printer->devices->server->spool;
}

uint32_t printer_fsa(const struct printer *printer)
{
    return printer->fss->number << 16 | printer->number;
}

void printer_send(struct printer *printer, struct message *message)
{
    fss_send(printer->fss, printer_fsa(printer), message);
}

void printer_want(struct printer *printer, bool wanted)
{
    g_mutex_lock(&printer->devices->lock);
    printer->wanted = wanted;
    g_mutex_unlock(&printer->devices->lock);
    if (wanted)
        printer->drained = false;
    /* Other printers may have been leaving work for this one. */
    devices_wake(printer->devices, WAKE_WORK);
}

const char *printer_state(const struct printer *printer)
{
    if (printer->needs_intervention || printer->not_responding)
        return "INTERVENTION";
    if (!printer->wanted)
        return printer->phase == PRINTER_DOWN ? "DRAINED" : "DRAINING";
    if (printer->phase != PRINTER_RUNNING && !printer->halted)
        return printer->phase == PRINTER_CONNECTED && printer->devices->paused ? "INACTIVE"
                                                                               : "STARTING";
    if (printer->setup == SETUP_WAITING)
        return "SETUP";
    if (printer->halted)
        return "HALTED";
    return printer->selections.length > 0 ? "ACTIVE" : "INACTIVE";
}

char *printer_reason(const struct printer *printer)
{
    const struct setup *needed = &printer->needed;

    if (printer->needs_intervention || printer->not_responding)
        return g_strdup(printer->condition);
    if (printer->setup != SETUP_WAITING)
        return g_strdup(printer->reason);

    GString *text = g_string_new(NULL);
    g_string_printf(text, "F = %s -- C = %s -- T = %s", needed->forms,
                    *needed->fcb ? needed->fcb : "****", *needed->ucs ? needed->ucs : "****");
    if (printer->can_mount & (FSI_SETUP_FLASH | FSI_SETUP_BURSTER))
        g_string_append_printf(text, " -- O = %s -- B = %c",
                               *needed->flash ? needed->flash : "****", needed->burst ? 'Y' : 'N');
    return g_string_free(text, false);
}

struct holding *printer_holding(const struct printer *printer, fsi_dataset_id dataset)
{
    for (GList *node = printer->holdings.head; node; node = node->next) {
        struct holding *holding = node->data;

        if (holding->id == dataset)
            return holding;
    }
    return NULL;
}

struct selection *printer_current(const struct printer *printer)
{
    const struct holding *observed = printer_holding(printer, printer->position.dataset);

    if (observed)
        return observed->selection;
    return printer->selections.head ? printer->selections.head->data : NULL;
}

void printer_log(const struct printer *printer, const struct selection *selection,
                 enum fsi_severity severity, const char *format, ...)
{
    struct event about = selection ? job_event(selection->job, EVENT_LOG) : (struct event){0};
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    about.group = selection ? selection->group->key : 0;
    about.printer = printer->name;
    about.severity = severity;
    events_log(printer->devices->server->events, &about, "%s", text);
}

void printer_note_spool(struct printer *printer, const struct selection *selection,
                        const GError *error)
{
    if (error && !printer->failure_told)
        printer_log(printer, selection, FSI_ERROR, "$HASP096 %s WAITS FOR THE SPOOL: %s",
                    printer->name, error->message);
    printer->failure_told = error != NULL;
}

static void rest_is_over(void *data)
{
    struct printer *printer = data;

    printer->rest = 0;
    devices_wake(printer->devices, 0);
}

void printer_rest(struct printer *printer)
{
    printer_end_rest(printer);
    printer->rest = g_timeout_add_once(fss_back_off_ms(++printer->failures), rest_is_over, printer);
}

void printer_pause(struct printer *printer)
{
    printer_end_rest(printer);
    printer->rest = g_timeout_add_once(PAUSE_MS, rest_is_over, printer);
}

void printer_end_rest(struct printer *printer)
{
    g_clear_handle_id(&printer->rest, g_source_remove);
}
