/* $ADD, $T and $D for printers and FSSs. */
#include "spool/devices/define.h"

#include "spool/devices/amendments.h"
#include "spool/devices/call.h"
#include "spool/devices/orders.h"
#include "spool/devices/roster.h"
#include "spool/devices/work.h"

#include <string.h>

/* Settings are made outside the main loop, and two operators must not undo each other's. */
static GMutex one_at_a_time;

static struct settings *current_settings(struct devices *devices, const char *name)
{
    g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&devices->lock);
    const struct printer *printer = printer_find(devices, name);

    return printer ? settings_ref(printer->settings) : NULL;
}

static bool add_printer(struct devices *devices, struct call *call, void *printer, GError **error)
{
    roster_add_printer(devices, printer);
    return true;
}

bool define_add_printer(struct devices *devices, const struct statement *statement, GError **error)
{
    g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&one_at_a_time);
    const char *number = statement->subscript ?: "";
    g_autofree char *name = g_strconcat("PRT", number + strspn(number, "0"), NULL);
    g_autoptr(Settings) taken = current_settings(devices, name);

    if (taken)
        return fail(error, FANFOLD_INVALID, "there is a %s already; $T changes it", name);

    struct printer *printer = roster_make_printer(devices, statement, error);
    if (!printer)
        return false;
    amendments_keep(devices, name, statement, printer->settings);
    return call_run(devices, add_printer, printer, 0, error);
}

static bool add_fss(struct devices *devices, struct call *call, void *statement, GError **error)
{
    return roster_define_fss(devices, statement, error);
}

bool define_add_fss(struct devices *devices, const struct statement *statement, GError **error)
{
    if (!call_run(devices, add_fss, (void *)statement, 0, error))
        return false;

    g_autofree char *name = g_strdup_printf("FSS(%s)", statement->subscript);
    amendments_keep(devices, name, statement, NULL);
    return true;
}

/* ---- $T ---- */

struct change {
    const char *printer;
    const struct statement *statement;
    struct settings *settings;
};

static bool differ(const struct fanfold_attrs *a, const struct fanfold_attrs *b, const char *name)
{
    return g_strcmp0(fanfold_attrs_get(a, name), fanfold_attrs_get(b, name)) != 0;
}

static bool needs_new_fsa(const struct settings *old, const struct settings *new)
{
    for (const struct fanfold_parameter *row = new->plugin->parameters; row->name; row++)
        if (differ(old->parameters, new->parameters, row->name))
            return true;
    return differ(old->values, new->values, "FSS");
}

static uint32_t device_changes(const struct settings *old, const struct settings *new)
{
    uint32_t changes = old->spacing != new->spacing ? new->spacing : 0;

    if (old->checkpoint_mode == new->checkpoint_mode &&
        old->checkpoint_interval == new->checkpoint_interval)
        return changes;
    if (new->checkpoint_mode == FSI_CHECKPOINT_BY_PAGES)
        return changes | FSI_SYNCH_CHECKPOINT_BY_PAGES;
    return changes |
           (new->checkpoint_mode == FSI_CHECKPOINT_BY_SECONDS ? FSI_SYNCH_CHECKPOINT_BY_SECONDS
                                                              : FSI_SYNCH_CHECKPOINT_NEVER);
}

static void tell_fsa(struct printer *printer, const struct settings *old)
{
    const struct settings *new = printer->settings;
    const struct fsi_synch synch = {.device = device_changes(old, new),
                                    .checkpoint_interval = new->checkpoint_interval};
    uint32_t npro = fanfold_attrs_number(new->values, "NPRO", 0);
    const struct fsi_set set = {npro ? FSI_SET_NPRO : FSI_SET_NO_NPRO, npro};
    bool npro_differs = differ(old->values, new->values, "NPRO");

    if (printer->phase != PRINTER_RUNNING) {
        printer->recycle |= synch.device || npro_differs;
    } else {
        if (synch.device)
            orders_issue(printer, &(struct fsi_order){FSI_ORDER_SYNCH, .synch = &synch}, NULL,
                         NULL);
        if (npro_differs)
            orders_issue(printer, &(struct fsi_order){FSI_ORDER_SET, .set = &set}, NULL, NULL);
    }
    printer->recycle |= needs_new_fsa(old, new);
}

/* What $T names is mounted, and goes over what a group that waits for set-up asks for. */
static void mount(struct printer *printer, const struct statement *statement)
{
    static const char *const mountable[] = {"FORMS", "FCB", "UCS", "FLASH", "BURST", NULL};
    const struct settings *settings = printer->settings;
    struct selection *waiting = work_awaiting_setup(printer);
    g_autoptr(FanfoldAttrs) named = fanfold_attrs_new();

    for (guint i = 0; i < statement->operands->len; i++) {
        const char *keyword =
            settings_keyword(((const struct operand *)statement->operands->pdata[i])->key);

        if (g_strv_contains(mountable, keyword))
            fanfold_attrs_set(named, keyword,
                              g_str_equal(keyword, "FORMS")
                                  ? settings->criteria.forms[0]
                                  : fanfold_attrs_get(settings->defaults, keyword));
    }
    setup_take(&printer->mounted, named);
    if (!waiting)
        return;
    setup_take(&printer->needed, named);
    fanfold_attrs_fill(named, waiting->override);
    g_clear_pointer(&waiting->override, fanfold_attrs_free);
    waiting->override = g_steal_pointer(&named);
}

static bool change_printer(struct devices *devices, struct call *call, void *data, GError **error)
{
    const struct change *change = data;
    struct printer *printer = printer_find(devices, change->printer);
    g_autoptr(Settings) old = printer->settings;

    g_mutex_lock(&devices->lock);
    printer->settings = settings_ref(change->settings);
    g_mutex_unlock(&devices->lock);

    mount(printer, change->statement);
    if (printer->phase != PRINTER_DOWN)
        tell_fsa(printer, old);
    printer_end_rest(printer);
    devices_wake(devices, WAKE_WORK | WAKE_TRACE);
    return true;
}

static struct settings *changed_settings(const char *printer, const struct settings *old,
                                         const struct statement *changes, GError **error)
{
    g_autoptr(Settings) settings = settings_new(printer, changes, old, error);

    if (settings && differ(old->values, settings->values, "DRIVER")) {
        error_set(error, FANFOLD_INVALID, "a printer keeps its DRIVER; $ADD another printer");
        return NULL;
    }
    return g_steal_pointer(&settings);
}

bool define_change_printer(struct devices *devices, const char *printer,
                           const struct statement *changes, GError **error)
{
    g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&one_at_a_time);
    g_autoptr(Settings) old = current_settings(devices, printer);

    if (!old)
        return fail(error, FANFOLD_NOT_FOUND, "there is no printer %s", printer);

    g_autoptr(Settings) settings = changed_settings(printer, old, changes, error);
    if (!settings)
        return false;
    amendments_keep(devices, printer, changes, settings);
    return call_run(devices, change_printer, &(struct change){printer, changes, settings}, 0,
                    error);
}

/* ---- The start of the server ---- */

bool define_statement(struct devices *devices, const struct statement *statement, GError **error)
{
    if (!g_str_equal(statement->name, "PRT"))
        return !g_str_has_prefix(statement->name, "FSS") ||
               roster_define_fss(devices, statement, error);

    struct printer *printer = roster_make_printer(devices, statement, error);
    if (printer)
        roster_add_printer(devices, printer);
    return printer != NULL;
}

static bool amend(struct devices *devices, const char *name, const char *text, GError **error)
{
    g_autoptr(Statement) statement = statement_parse(text, error);
    struct printer *printer = printer_find(devices, name);

    if (!statement || !printer)
        return statement && define_statement(devices, statement, error);

    g_autoptr(Settings) settings = changed_settings(name, printer->settings, statement, error);
    if (!settings)
        return false;
    settings_unref(printer->settings);
    printer->settings = g_steal_pointer(&settings);
    return true;
}

bool define_amend(struct devices *devices, GError **error)
{
    g_autoptr(GPtrArray) texts = amendments_list(devices, error);

    for (guint i = 0; texts && i < texts->len; i++) {
        const char *text = texts->pdata[i];
        g_autofree char *name = g_strndup(text, strcspn(text, " "));
        g_autoptr(GError) cause = NULL;

        if (amend(devices, name, text, &cause))
            events_log(devices->server->events, NULL, "$HASP000 %s IS AS $T AND $ADD LEFT IT",
                       name);
        else
            events_log(devices->server->events, &(struct event){.severity = FSI_WARNING},
                       "$HASP000 %s CANNOT BE AS $T AND $ADD LEFT IT: %s", name, cause->message);
    }
    return texts != NULL;
}

/* ---- $D ---- */

GStrv define_printer_names(struct devices *devices)
{
    g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&devices->lock);
    GStrv names = g_new0(char *, devices->printers->len + 1);

    for (guint i = 0; i < devices->printers->len; i++)
        names[i] = g_strdup(((const struct printer *)devices->printers->pdata[i])->name);
    return names;
}

void define_describe_printer(struct devices *devices, const char *printer, GPtrArray *items)
{
    g_autoptr(Settings) settings = current_settings(devices, printer);

    if (settings)
        settings_describe(settings, items);
}

const char *define_keyword(const char *keyword)
{
    return settings_keyword(keyword);
}

static bool describe_subsystems(struct devices *devices, struct call *call, void *all,
                                GError **error)
{
    static const char *const phases[] = {
        [FSS_DOWN] = "INACTIVE",    [FSS_RESTING] = "RESTARTING", [FSS_STARTING] = "STARTING",
        [FSS_CONNECTED] = "ACTIVE", [FSS_ENDING] = "ENDING",
    };

    for (guint i = 0; i < devices->subsystems->len; i++) {
        const struct fss *fss = devices->subsystems->pdata[i];
        GPtrArray *items = g_ptr_array_new_with_free_func(g_free);

        g_ptr_array_add(items, g_strdup(fss->name));
        g_ptr_array_add(items, g_strdup_printf("STATUS=%s", phases[fss->phase]));
        if (fss->pid)
            g_ptr_array_add(items, g_strdup_printf("PID=%d", fss->pid));
        g_ptr_array_add(items, g_strdup_printf("AUTOSTOP=%s", fss->autostop ? "YES" : "NO"));
        g_ptr_array_add(items, g_strdup_printf("CONNTIME=%u", fss->connect_seconds));
        g_ptr_array_add(items, g_strdup_printf("ORDERTIME=%u", fss->order_seconds));
        g_ptr_array_add(items, g_strdup_printf("WATCHDOG=%u", fss->watchdog_seconds));
        g_ptr_array_add(all, items);
    }
    return true;
}

GPtrArray *define_describe_subsystems(struct devices *devices)
{
    GPtrArray *all = g_ptr_array_new_with_free_func((GDestroyNotify)g_ptr_array_unref);

    call_run(devices, describe_subsystems, all, 0, NULL);
    return all;
}
