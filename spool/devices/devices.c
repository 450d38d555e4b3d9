/* Starts the printers with the server, stops them with it, and shows them to the rest of it. */
#include "spool/devices/devices.h"

#include "spool/devices/accounting.h"
#include "spool/devices/amendments.h"
#include "spool/devices/call.h"
#include "spool/devices/choose.h"
#include "spool/devices/define.h"
#include "spool/devices/news.h"
#include "spool/devices/orders.h"
#include "spool/devices/roster.h"
#include "spool/devices/standing.h"

#include <stdatomic.h>

#define QUERY_PATIENCE_MS 2000
#define STOP_SECONDS 20

static gboolean dispatch_wake(GSource *source, GSourceFunc callback, void *data)
{
    struct devices *devices = data;

    g_source_set_ready_time(source, -1);
    roster_advance(devices, atomic_exchange(&devices->reasons, 0));
    return G_SOURCE_CONTINUE;
}

static void heard_event(void *context, const struct event *event)
{
    unsigned reasons = (event_offers_work(event) ? WAKE_WORK : 0) |
                       (event->kind == EVENT_CHANGED ? WAKE_CHANGED : 0);

    if (reasons)
        devices_wake(context, reasons);
}

static void trace_changed(void *context)
{
    devices_wake(context, WAKE_TRACE);
}

static bool read_config(struct devices *devices, GError **error)
{
    g_autoptr(GPtrArray) statements = config_statements(devices->server->config, NULL);

    for (guint i = 0; i < statements->len; i++)
        if (!define_statement(devices, statements->pdata[i], error))
            return false;
    return true;
}

static bool start(struct server *server, GError **error)
{
    static GSourceFuncs wake_functions = {.dispatch = dispatch_wake};
    struct devices *devices = g_new0(struct devices, 1);

    server->devices = devices;
    devices->server = server;
    devices->printers = g_ptr_array_new();
    devices->subsystems = g_ptr_array_new();
    devices->tracer = tracer_new(trace_changed, devices);
    devices->wake = g_source_new(&wake_functions, sizeof(GSource));
    g_source_set_callback(devices->wake, NULL, devices, NULL);
    if (server->throwaway) {
        g_autofree char *folder = g_build_filename(server->folder, PRINTERS_FOLDER, NULL);

        g_mkdir_with_parents(folder, 0700);
    }
    if (!read_config(devices, error) || !define_amend(devices, error) ||
        !standing_restore(devices, error))
        return false;

    accounting_recover(server->spool);
    events_listen(server->events, heard_event, devices);
    devices->news = news_new(server);
    g_source_attach(devices->wake, NULL);
    return true;
}

static bool any_fss_runs(const struct devices *devices)
{
    for (guint i = 0; i < devices->subsystems->len; i++)
        if (((const struct fss *)devices->subsystems->pdata[i])->process)
            return true;
    return false;
}

static gboolean kill_stragglers(void *data)
{
    struct devices *devices = data;

    for (guint i = 0; i < devices->subsystems->len; i++)
        fss_kill(devices->subsystems->pdata[i], "it did not stop in %d seconds", STOP_SECONDS);
    return G_SOURCE_CONTINUE;
}

static void stop(struct server *server)
{
    struct devices *devices = server->devices;
    guint timer = g_timeout_add(STOP_SECONDS * 1000, kill_stragglers, devices);

    devices->stopping = true;
    for (guint i = 0; i < devices->printers->len; i++) {
        struct printer *printer = devices->printers->pdata[i];

        printer_want(printer, false);
        printer->aborted = printer->phase != PRINTER_DOWN;
    }
    while (any_fss_runs(devices))
        g_main_context_iteration(NULL, true);
    roster_advance(devices, 0);
    amendments_forget(devices);
    g_source_remove(timer);
}

static const char *const statements[] = {"PRT", "FSS", "FSSDEF", NULL};

const struct server_part devices_part = {statements, start, stop};

/* ---- Views ---- */

static void free_view(void *data)
{
    struct printer_view *view = data;

    g_free(view->name);
    g_free(view->driver);
    g_free(view->classes);
    g_free(view->forms);
    g_strfreev(view->routes);
    g_free(view->reason);
    g_free(view->job_id);
    g_free(view->job_name);
    g_free(view->owner);
    g_free(view);
}

static struct printer_view *make_view(const struct printer *printer)
{
    const struct selection *selection = printer_current(printer);
    const struct holding *observed = printer_holding(printer, printer->position.dataset);
    struct printer_view *view = g_new(struct printer_view, 1);

    *view = (struct printer_view){
        .name = g_strdup(printer->name),
        .driver = g_strdup(printer->settings->plugin->name),
        .classes = g_strdup(printer->settings->criteria.classes),
        .forms = g_strdup(printer->mounted.forms),
        .routes = g_strdupv(printer->settings->criteria.routes),
        .state = printer_state(printer),
        .reason = printer_reason(printer),
        .fss_pid = printer->fss && !printer->fss->exited ? printer->fss->pid : 0,
    };
    if (selection) {
        view->job_id = g_strdup(selection->job->id);
        view->job_name = g_strdup(selection->job->name);
        view->owner = g_strdup(selection->job->owner);
        view->pages_in_path = printer->position.pages_in_path;
    }
    if (observed) {
        view->page = printer->position.page;
        view->pages = observed->dataset->pages;
        view->copy = printer->position.copy;
    }
    return view;
}

static void queried(struct printer *printer, const struct fsi_response *response, void *call)
{
    call_answer(call, NULL);
}

static bool query_all(struct devices *devices, struct call *call, void *data, GError **error)
{
    for (guint i = 0; i < devices->printers->len; i++) {
        struct printer *printer = devices->printers->pdata[i];

        /* Behind a slow order, the last known place is better than a wait. */
        if (printer->phase == PRINTER_RUNNING && printer->holdings.length > 0 &&
            !orders_outstanding(printer))
            orders_issue(printer, &(struct fsi_order){FSI_ORDER_QUERY}, queried, call_expect(call));
    }
    return true;
}

static bool view_all(struct devices *devices, struct call *call, void *views, GError **error)
{
    for (guint i = 0; i < devices->printers->len; i++)
        g_ptr_array_add(views, make_view(devices->printers->pdata[i]));
    return true;
}

GPtrArray *devices_list(struct devices *devices)
{
    GPtrArray *views = g_ptr_array_new_with_free_func(free_view);

    call_run(devices, query_all, NULL, QUERY_PATIENCE_MS, NULL);
    call_run(devices, view_all, views, 0, NULL);
    return views;
}

char *devices_explain(struct devices *devices, const struct group *group)
{
    return choose_explain(devices, group);
}

struct tracer *devices_tracer(struct devices *devices)
{
    return devices->tracer;
}
