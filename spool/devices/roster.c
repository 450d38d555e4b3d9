/* Starts the FSSs that printers need, and brings each message to its printer. */
#include "spool/devices/roster.h"

#include "lib/io.h"
#include "lib/text.h"
#include "spool/devices/fsa.h"
#include "spool/devices/ledger.h"
#include "spool/devices/news.h"
#include "spool/devices/standing.h"
#include "spool/devices/work.h"

#include <inttypes.h>

#define MOST_PRINTER_NUMBER 32767

struct printer *roster_make_printer(struct devices *devices, const struct statement *statement,
                                    GError **error)
{
    guint64 number;

    if (!g_ascii_string_to_unsigned(statement->subscript ?: "", 10, 1, MOST_PRINTER_NUMBER, &number,
                                    NULL)) {
        error_set(error, FANFOLD_INVALID, "a printer is PRT1 to PRT%d", MOST_PRINTER_NUMBER);
        statement_blame(statement, NULL, error);
        return NULL;
    }

    g_autofree char *name = g_strdup_printf("PRT%u", (unsigned)number);
    /* A throw-away spool has one printer, whose folder is there from the start: one that was made
     * now could outlast the spool, which is removed as soon as its print is killed. */
    g_autofree char *folder = g_build_filename(devices->server->folder, PRINTERS_FOLDER,
                                               devices->server->throwaway ? NULL : name, NULL);
    g_autoptr(Settings) settings = settings_new(name, statement, NULL, error);
    if (!settings)
        return NULL;
    if (!devices->server->throwaway && !io_make_folder(folder, 0700, error))
        return NULL;

    struct printer *printer = g_new(struct printer, 1);
    *printer = (struct printer){
        .devices = devices,
        .name = g_steal_pointer(&name),
        .number = number,
        .state_folder = g_steal_pointer(&folder),
        .mounted = settings->criteria.setup,
        .drained = true,
    };
    /* The site's own FCB and train are on it until a job asks for others. */
    g_autoptr(FanfoldAttrs) usual =
        spool_resolve(devices->server->spool, NULL, NULL, settings->defaults);
    fanfold_attrs_set(usual, "FORMS", NULL);
    setup_take(&printer->mounted, usual);
    printer->settings = g_steal_pointer(&settings);
    return printer;
}

void roster_add_printer(struct devices *devices, struct printer *printer)
{
    guint place = 0;

    while (place < devices->printers->len &&
           ((struct printer *)devices->printers->pdata[place])->number < printer->number)
        place++;
    g_mutex_lock(&devices->lock);
    g_ptr_array_insert(devices->printers, (int)place, printer);
    g_mutex_unlock(&devices->lock);
    printer_want(printer, settings_starts(printer->settings) && !devices->stopping);
}

/* ---- Trace ---- */

static void send_trace_mask(struct devices *devices, struct fss *fss)
{
    g_autoptr(Message) message = message_new("trace");
    uint32_t functions = 0;

    for (guint i = 0; i < devices->printers->len; i++) {
        const struct printer *printer = devices->printers->pdata[i];

        if (printer->fss == fss)
            functions |= printer->settings->trace | tracer_wanted(devices->tracer, printer->name);
    }
    message_add_number(message, "functions", functions);
    fss_send(fss, 0, message);
}

static void heard_trace(struct devices *devices, const struct fss *fss,
                        const struct printer *printer, const struct message *entry)
{
    enum fsi_function function = message_number(entry, "function", 0);

    if (!fsi_wire_function_name(function))
        return;
    tracer_publish(devices->tracer, printer ? printer->name : fss->name, entry);
    if (printer && printer->settings->trace & fsi_wire_trace_bit(function))
        printer_log(printer, NULL, FSI_INFO, "%s TRACE %" PRId64 " %s %s", printer->name,
                    message_number(entry, "sequence", 0), fsi_wire_function_name(function),
                    message_text(entry, "text") ?: "");
}

/* ---- FSSs ---- */

static void stop_if_unused(struct devices *devices, struct fss *fss)
{
    if (!fss->autostop && !devices->stopping)
        return;
    for (guint i = 0; i < devices->printers->len; i++) {
        const struct printer *printer = devices->printers->pdata[i];

        if (printer->fss == fss && (printer->wanted || printer->phase != PRINTER_DOWN))
            return;
    }
    fss_stop(fss);
}

static void heard(void *context, struct fss *fss, struct message *message)
{
    struct devices *devices = context;
    uint32_t fsa = message_number(message, "fsa", 0);
    struct printer *printer = NULL;

    for (guint i = 0; i < devices->printers->len && !printer; i++) {
        struct printer *candidate = devices->printers->pdata[i];

        if (candidate->fss == fss && printer_fsa(candidate) == fsa)
            printer = candidate;
    }
    if (message_is(message, "trace")) {
        heard_trace(devices, fss, printer, message);
    } else if (printer) {
        fsa_heard(printer, message);
        fsa_advance(printer);
        standing_record(devices);
        if (printer->phase == PRINTER_DOWN)
            devices_wake(devices, 0);
    } else if (message_is(message, "message")) {
        events_log(devices->server->events, &(struct event){.severity = FSI_WARNING}, "FSS %s: %s",
                   fss->name, message_text(message, "text") ?: "");
    }
}

static void ended(void *context, struct fss *fss, const char *fault)
{
    struct devices *devices = context;
    bool had_work = false;

    for (guint i = 0; i < devices->printers->len; i++) {
        struct printer *printer = devices->printers->pdata[i];

        if (printer->fss == fss) {
            had_work |= printer->holdings.length > 0;
            fsa_lost(printer, devices->stopping ? NULL : fault);
        }
    }
    if (fault) {
        /* With work in hand the job is the likely cause, and will be held in the end. */
        bool hopeless = !had_work && fss->failures > LAST_CHANCE_CRASHES;

        events_log(devices->server->events,
                   &(struct event){.severity = hopeless ? FSI_ERROR : FSI_WARNING},
                   "$HASP701 FSS %s ENDED: %s", fss->name, fault);
    }
    devices_wake(devices, 0);
}

static void ready(void *context, struct fss *fss)
{
    devices_wake(context, WAKE_TRACE);
}

static struct fss *find_fss(const struct devices *devices, const char *name)
{
    for (guint i = 0; i < devices->subsystems->len; i++) {
        struct fss *fss = devices->subsystems->pdata[i];

        if (g_str_equal(fss->name, name))
            return fss;
    }
    return NULL;
}

static struct fss *add_fss(struct devices *devices, const char *name,
                           const struct statement *statement, GError **error)
{
    static const struct fss_listener listener = {heard, ended, ready};
    struct fss *fss =
        fss_new(name, devices->subsystems->len + 1, statement, &listener, devices, error);

    if (fss)
        g_ptr_array_add(devices->subsystems, fss);
    return fss;
}

bool roster_define_fss(struct devices *devices, const struct statement *statement, GError **error)
{
    const char *name = statement->subscript;

    if (!name || !text_is_name(name, 8))
        error_set(error, FANFOLD_INVALID, "an FSS has a name of 1 to 8 characters: FSS(NAME)");
    else if (find_fss(devices, name))
        error_set(error, FANFOLD_INVALID, "there is an FSS(%s) already", name);
    else
        return add_fss(devices, name, statement, error) != NULL;
    return statement_blame(statement, NULL, error);
}

/* A printer with no FSS= has one of its own, under its own name. */
static void provide_fss(struct devices *devices, struct printer *printer)
{
    const char *name = attrs_get_or(printer->settings->values, "FSS", printer->name);
    struct fss *fss = find_fss(devices, name) ?: add_fss(devices, name, NULL, NULL);
    bool moves = printer->fss != fss;

    g_assert(fss); /* with no statement, nothing can be wrong */
    printer->fss = fss;
    if (moves || fss->phase == FSS_DOWN) {
        fss_start(fss);
        send_trace_mask(devices, fss);
    }
}

void roster_advance(struct devices *devices, unsigned reasons)
{
    if (reasons & (WAKE_WORK | WAKE_CHANGED))
        news_check(devices->news);
    for (guint i = 0; reasons & WAKE_TRACE && i < devices->subsystems->len; i++)
        send_trace_mask(devices, devices->subsystems->pdata[i]);

    for (guint i = 0; i < devices->printers->len; i++) {
        struct printer *printer = devices->printers->pdata[i];

        if (printer->wanted && printer->phase == PRINTER_DOWN)
            provide_fss(devices, printer);
        if (reasons & WAKE_CHANGED)
            work_find_doomed(printer);
        if (reasons & WAKE_WORK)
            work_post(printer);
        fsa_advance(printer);
    }
    for (guint i = 0; i < devices->subsystems->len; i++)
        stop_if_unused(devices, devices->subsystems->pdata[i]);
    standing_record(devices);
}
