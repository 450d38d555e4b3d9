/* The requests that read accounting records and watch the FSI trace. */
#include "spool/console/console.h"

#include "lib/accounting-fields.h"
#include "spool/devices/define.h"
#include "spool/devices/trace.h"

#define PAGE_OF_RECORDS 500

static void *load_record(struct row *row)
{
    struct message *record = message_new("row");

    message_add_number(record, "key", row_number(row, 0));
    for (int i = 0; accounting_members[i].name; i++) {
        if (accounting_members[i].kind == MEMBER_TEXT)
            message_add_text(record, accounting_members[i].name, row_text(row, i + 1));
        else
            message_add_number(record, accounting_members[i].name, row_number(row, i + 1));
    }
    return record;
}

/* The filters are applied outside the catalogue's lock, which is then held for a page at most. */
static char *accounting_query(void)
{
    GString *sql = g_string_new("SELECT key");

    for (const struct member *field = accounting_members; field->name; field++)
        g_string_append_printf(sql, ", %s", field->name);
    g_string_append(sql, " FROM accounting WHERE (ended, key) > (?, ?) AND ended < ?"
                         " ORDER BY ended, key LIMIT ?");
    return g_string_free(sql, false);
}

static bool text_matches(const struct message *request, const struct message *record,
                         const char *name)
{
    g_autofree char *pattern = g_ascii_strup(message_text(request, name) ?: "*", -1);
    g_autofree char *value = g_ascii_strup(message_text(record, name) ?: "", -1);

    return g_pattern_match_simple(pattern, value);
}

static bool is_wanted(const struct session *session, const struct message *request,
                      const struct message *record)
{
    return (session->caller->is_operator ||
            g_strcmp0(session->caller->name, message_text(record, "owner")) == 0) &&
           text_matches(request, record, "printer") && text_matches(request, record, "owner") &&
           text_matches(request, record, "job_id") && text_matches(request, record, "job_name");
}

static bool list_accounting(struct session *session, struct message *request, struct message *reply,
                            GError **error)
{
    g_autofree char *sql = accounting_query();
    int64_t time = message_number(request, "since", 0);
    int64_t key = 0;

    for (;;) {
        g_autoptr(GPtrArray) records =
            store_read_rows(session->server->spool->store,
                            SQL(sql, SQL_NUMBER(time), SQL_NUMBER(key),
                                SQL_NUMBER(message_number(request, "until", 0) ?: INT64_MAX),
                                SQL_NUMBER(PAGE_OF_RECORDS)),
                            load_record, (GDestroyNotify)message_free, error);

        if (!records || records->len == 0)
            return records != NULL;
        for (guint i = 0; i < records->len; i++) {
            const struct message *record = records->pdata[i];

            time = message_number(record, "ended", 0);
            key = message_number(record, "key", 0);
            if (is_wanted(session, request, record) && !link_send(session->link, record, error))
                return false;
        }
    }
}

static bool read_printers(struct session *session, const char *list, GStrv *printers,
                          GError **error)
{
    g_auto(GStrv) known = define_printer_names(session->server->devices);
    g_autofree char *upper = g_ascii_strup(list, -1);
    g_auto(GStrv) names = g_strsplit(upper, ",", -1);

    for (char **name = names; *name; name++)
        if (!g_strv_contains((const char **)known, *name))
            return fail(error, FANFOLD_NOT_FOUND, "there is no printer %s", *name);
    *printers = g_steal_pointer(&names);
    return true;
}

/* Sends rows until the client goes. The first, which is empty, says that the trace is on. */
static bool watch_trace(struct session *session, struct message *request, struct message *reply,
                        GError **error)
{
    struct server *server = session->server;
    const char *list = message_text(request, "printers");
    GStrv printers = NULL;
    uint32_t functions;

    if (!access_check_operator(server->access, session->caller, "trace printers", error) ||
        !trace_parse_functions(message_text(request, "functions"), &functions, error) ||
        (list && !read_printers(session, list, &printers, error)))
        return false;

    g_autoptr(TraceWatch) watch =
        trace_watch_new(devices_tracer(server->devices), printers, functions, error);
    for (struct message *row = watch ? message_new("row") : NULL; watch;) {
        bool going_on = row ? link_send(session->link, row, NULL)
                            : session_wait(session, trace_watch_fd(watch), -1);

        g_clear_pointer(&row, message_free);
        if (!going_on)
            return true;
        row = trace_watch_next(watch);
    }
    return false;
}

const struct request_type console_requests[] = {
    {"accounting", list_accounting},
    {"trace", watch_trace},
    {0},
};
