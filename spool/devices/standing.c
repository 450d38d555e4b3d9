/* Writes and reads the table of printers. */
#include "spool/devices/standing.h"

#define RETRY_MS 1000

static struct standing standing_of(const struct printer *printer)
{
    return (struct standing){printer->drain_ordered, printer->halted, printer->repeat,
                             printer->mounted};
}

/* ---- Reading ---- */

static void *load_standing(struct row *row)
{
    struct standing *standing = g_new(struct standing, 1);
    struct setup *mounted = &standing->mounted;

    *standing = (struct standing){row_number(row, 0), row_number(row, 1), row_number(row, 2)};
    g_strlcpy(mounted->forms, row_text(row, 3) ?: "", sizeof mounted->forms);
    g_strlcpy(mounted->fcb, row_text(row, 4) ?: "", sizeof mounted->fcb);
    g_strlcpy(mounted->ucs, row_text(row, 5) ?: "", sizeof mounted->ucs);
    g_strlcpy(mounted->flash, row_text(row, 6) ?: "", sizeof mounted->flash);
    mounted->burst = row_number(row, 7);
    return standing;
}

static struct standing *read_standing(struct store *store, const char *name)
{
    return store_row(store,
                     SQL("SELECT drained, halted, repeats, forms, fcb, ucs, flash, burst"
                         " FROM printers WHERE name = ?",
                         SQL_TEXT(name)),
                     load_standing);
}

static void restore_printer(struct printer *printer, const struct standing *standing)
{
    printer->recorded = *standing;
    printer->repeat = standing->repeat;
    printer->mounted = standing->mounted;
    if (!attrs_is(printer->settings->values, "START", "LAST"))
        return;
    printer->drain_ordered = standing->drain_ordered;
    printer->halted = standing->halted;
    if (printer->drain_ordered || printer->halted)
        printer_log(printer, NULL, FSI_INFO, "$HASP000 %s STAYS %s UNTIL $S %s", printer->name,
                    printer->drain_ordered ? "DRAINED" : "HALTED", printer->name);
}

bool standing_restore(struct devices *devices, GError **error)
{
    struct store *store = devices->server->spool->store;
    g_autoptr(GPtrArray) found = g_ptr_array_new_with_free_func(g_free);

    store_begin(store);
    for (guint i = 0; i < devices->printers->len; i++)
        g_ptr_array_add(
            found, read_standing(store, ((struct printer *)devices->printers->pdata[i])->name));
    if (!store_commit(store, error))
        return false;

    for (guint i = 0; i < found->len; i++) {
        struct printer *printer = devices->printers->pdata[i];

        if (found->pdata[i])
            restore_printer(printer, found->pdata[i]);
        else
            printer->recorded = standing_of(printer);
        printer_want(printer, settings_starts(printer->settings) && !printer->drain_ordered);
    }
    return true;
}

/* ---- Writing ---- */

static bool write_standing(struct devices *devices, const char *name,
                           const struct standing *standing, GError **error)
{
    struct store *store = devices->server->spool->store;
    const struct setup *mounted = &standing->mounted;

    store_begin(store);
    store_run(store,
              SQL("REPLACE INTO printers VALUES (?,?,?,?,?,?,?,?,?)", SQL_TEXT(name),
                  SQL_NUMBER(standing->drain_ordered), SQL_NUMBER(standing->halted),
                  SQL_NUMBER(standing->repeat), SQL_TEXT(mounted->forms), SQL_TEXT(mounted->fcb),
                  SQL_TEXT(mounted->ucs), SQL_TEXT(mounted->flash), SQL_NUMBER(mounted->burst)));
    return store_commit(store, error);
}

static bool is_recorded(const struct printer *printer)
{
    const struct standing *recorded = &printer->recorded;

    return recorded->drain_ordered == printer->drain_ordered &&
           recorded->halted == printer->halted && recorded->repeat == printer->repeat &&
           setup_equal(&recorded->mounted, &printer->mounted);
}

static bool write_changes(struct devices *devices, GError **error)
{
    for (guint i = 0; i < devices->printers->len; i++) {
        struct printer *printer = devices->printers->pdata[i];

        if (is_recorded(printer))
            continue;

        const struct standing standing = standing_of(printer);
        if (!write_standing(devices, printer->name, &standing, error))
            return false;
        printer->recorded = standing;
    }
    return true;
}

static gboolean retry(void *devices)
{
    devices_wake(devices, 0);
    return G_SOURCE_CONTINUE;
}

void standing_record(struct devices *devices)
{
    g_autoptr(GError) error = NULL;

    if (write_changes(devices, &error)) {
        g_clear_handle_id(&devices->record_retry, g_source_remove);
    } else if (!devices->record_retry) {
        events_log(devices->server->events, &(struct event){.severity = FSI_WARNING},
                   "$HASP096 A RESTART NOW WOULD FORGET WHERE THE PRINTERS STAND: %s",
                   error->message);
        devices->record_retry = g_timeout_add(RETRY_MS, retry, devices);
    }
}

void standing_end_repeat(const struct printer *printer)
{
    store_run(printer_spool(printer)->store,
              SQL("UPDATE printers SET repeats = 0 WHERE name = ?", SQL_TEXT(printer->name)));
}
