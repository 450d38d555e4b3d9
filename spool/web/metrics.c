/* /health, and /metrics in Prometheus' text format. Neither names a job or a user. */
#include "spool/devices/devices.h"
#include "spool/web/routes.h"

#include <inttypes.h>
#include <string.h>

#define ROWS_AT_ONCE 20000

static const char *const printer_states[] = {"DRAINED", "STARTING", "INACTIVE",     "ACTIVE",
                                             "HALTED",  "SETUP",    "INTERVENTION", "DRAINING"};

/* Accounting records are added up once each, so a scrape reads only the new ones. */
static struct {
    GMutex lock;
    int64_t last_key;
    GHashTable *pages; /* a printer's name to an int64_t */
} printed;

static bool check_health(struct call *call, GError **error)
{
    struct store *store = call->server->spool->store;

    store_begin(store);
    store_number(store, SQL("SELECT last_job FROM spool"));
    if (store_commit(store, NULL)) {
        exchange_answer(call->exchange, SOUP_STATUS_OK, PLAIN_TEXT, "ok\n", strlen("ok\n"));
        return true;
    }
    call->status = SOUP_STATUS_SERVICE_UNAVAILABLE;
    return fail(error, FANFOLD_IO, "the catalogue cannot be read");
}

static void head(GString *out, const char *name, const char *type, const char *help)
{
    g_string_append_printf(out, "# HELP fanfold_%s %s\n# TYPE fanfold_%s %s\n", name, help, name,
                           type);
}

static void add_printers(GString *out, struct devices *devices)
{
    g_autoptr(GPtrArray) printers = devices_list(devices);

    head(out, "printer_state", "gauge", "1 for the state that the printer is in.");
    for (unsigned i = 0; i < printers->len; i++) {
        const struct printer_view *view = printers->pdata[i];

        for (size_t s = 0; s < G_N_ELEMENTS(printer_states); s++)
            g_string_append_printf(out, "fanfold_printer_state{printer=\"%s\",state=\"%s\"} %d\n",
                                   view->name, printer_states[s],
                                   g_str_equal(view->state, printer_states[s]));
    }
    head(out, "printer_pages_in_path", "gauge", "Pages printed and not yet stacked.");
    for (unsigned i = 0; i < printers->len; i++) {
        const struct printer_view *view = printers->pdata[i];

        g_string_append_printf(out, "fanfold_printer_pages_in_path{printer=\"%s\"} %u\n",
                               view->name, view->pages_in_path);
    }
}

static void *count_printed(struct row *row)
{
    int64_t *pages = g_hash_table_lookup(printed.pages, row_text(row, 0));

    if (!pages)
        g_hash_table_insert(printed.pages, g_strdup(row_text(row, 0)), pages = g_new0(int64_t, 1));
    *pages += row_number(row, 1);
    printed.last_key = MAX(printed.last_key, row_number(row, 2));
    return pages;
}

static bool add_printed(GString *out, struct store *store, GError **error)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&printed.lock);
    GHashTableIter each;
    void *name, *pages;

    printed.pages = printed.pages ?: g_hash_table_new(g_str_hash, g_str_equal);
    for (bool more = true; more;) {
        g_autoptr(GPtrArray) rows =
            store_read_rows(store,
                            SQL("SELECT printer, sum(pages), max(key) FROM (SELECT printer, pages, "
                                "key FROM accounting"
                                " WHERE key > ? ORDER BY key LIMIT ?) GROUP BY printer",
                                SQL_NUMBER(printed.last_key), SQL_NUMBER(ROWS_AT_ONCE)),
                            count_printed, NULL, error);

        if (!rows)
            return false;
        more = rows->len > 0;
    }
    head(out, "pages_printed_total", "counter", "Pages in the accounting records.");
    g_hash_table_iter_init(&each, printed.pages);
    while (g_hash_table_iter_next(&each, &name, &pages))
        g_string_append_printf(out, "fanfold_pages_printed_total{printer=\"%s\"} %" PRId64 "\n",
                               (const char *)name, *(const int64_t *)pages);
    return true;
}

#define JOBS_IN(state) "SELECT count(*) FROM jobs WHERE origin IS NOT 'syslog' AND " state
#define READY "disposition < 2 AND hold = 0 AND job_held = 0 AND selected_by IS NULL"

static const struct count {
    const char *name, *help, *labels, *sql; /* `help` is NULL after the first of a name */
} counts[] = {
    {"jobs", "Jobs on the spool.", "{state=\"INPUT\"}", JOBS_IN("state < 2 AND state = 0")},
    {"jobs", NULL, "{state=\"ACTIVE\"}", JOBS_IN("state < 2 AND state = 1")},
    {"jobs", NULL, "{state=\"OUTPUT\"}", JOBS_IN("state = 2")},
    {"output_groups", "Output groups on the spool.", "", "SELECT count(*) FROM groups"},
    {"output_groups_ready", "Groups that wait for a printer.", "",
     "SELECT count(*) FROM groups WHERE " READY},
    {"output_groups_failed", "Groups that the system has held.", "",
     "SELECT count(*) FROM groups WHERE hold = 2"},
};

static bool add_queue(GString *out, struct spool *spool, GError **error)
{
    for (const struct count *count = counts; count < counts + G_N_ELEMENTS(counts); count++) {
        if (count->help)
            head(out, count->name, "gauge", count->help);
        store_begin(spool->store);
        g_string_append_printf(out, "fanfold_%s%s %" PRId64 "\n", count->name, count->labels,
                               store_number(spool->store, SQL(count->sql)));
        if (!store_commit(spool->store, error))
            return false;
    }
    head(out, "spool_bytes", "gauge", "Bytes in all data sets.");
    g_string_append_printf(out, "fanfold_spool_bytes %" PRIu64 "\n", (uint64_t)spool->bytes);
    head(out, "spool_quota_bytes", "gauge", "SPOOLDEF QUOTA, or 0 for none.");
    g_string_append_printf(out, "fanfold_spool_quota_bytes %" PRIu64 "\n", spool->most_bytes);
    return true;
}

static bool send_metrics(struct call *call, GError **error)
{
    g_autoptr(GString) out = g_string_new(NULL);

    head(out, "build_info", "gauge", "The release that runs.");
    g_string_append(out, "fanfold_build_info{version=\"" FANFOLD_VERSION "\"} 1\n");
    add_printers(out, call->server->devices);
    if (!add_printed(out, call->server->spool->store, error) ||
        !add_queue(out, call->server->spool, error))
        return false;
    exchange_answer(call->exchange, SOUP_STATUS_OK, "text/plain; version=0.0.4; charset=utf-8",
                    out->str, out->len);
    return true;
}

const struct route metrics_routes[] = {
    {"GET", "/health", check_health, ROUTE_OPEN},
    {"GET", "/metrics", send_metrics},
    {0},
};
