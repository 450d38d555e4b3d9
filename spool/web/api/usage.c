/* Pages printed on each of the last days, by printer or by owner, from the accounting records. */
#include "spool/web/routes.h"

#include <string.h>

#define MOST_DAYS 366

struct share {
    int64_t pages;
    char name[];
};

static void *load_share(struct row *row)
{
    const char *name = row_text(row, 0) ?: "";
    struct share *share = g_malloc(sizeof *share + strlen(name) + 1);

    share->pages = row_number(row, 1);
    memcpy(share->name, name, strlen(name) + 1);
    return share;
}

/* A day at a time, so that the catalogue's lock is soon free again. */
static JsonObject *day_object(const struct call *call, GDateTime *start, bool by_owner,
                              GError **error)
{
    g_autoptr(GDateTime) end = g_date_time_add_days(start, 1);
    g_autofree char *date = g_date_time_format(start, "%F");
    g_autoptr(GPtrArray) shares = store_read_rows(
        call->server->spool->store,
        SQL("SELECT iif(?, owner, printer), sum(pages) FROM accounting WHERE ended >= ? AND ended "
            "< ?"
            " AND owner IS ifnull(?, owner) GROUP BY 1",
            SQL_NUMBER(by_owner), SQL_NUMBER(g_date_time_to_unix(start) * G_USEC_PER_SEC),
            SQL_NUMBER(g_date_time_to_unix(end) * G_USEC_PER_SEC),
            SQL_TEXT(call->caller->is_operator ? NULL : call->caller->name)),
        load_share, g_free, error);

    if (!shares)
        return NULL;

    JsonObject *object = json_object_new(), *pages = json_object_new();
    for (unsigned i = 0; i < shares->len; i++) {
        const struct share *share = shares->pdata[i];

        json_object_set_int_member(pages, share->name, share->pages);
    }
    json_object_set_string_member(object, "date", date);
    json_object_set_object_member(object, "pages", pages);
    return object;
}

static bool send_usage(struct call *call, GError **error)
{
    const char *by = call_text(call, "by") ?: "printer";
    g_autoptr(GDateTime) now = g_date_time_new_now_local();
    g_autoptr(GDateTime) today =
        g_date_time_new_local(g_date_time_get_year(now), g_date_time_get_month(now),
                              g_date_time_get_day_of_month(now), 0, 0, 0);
    g_autoptr(JsonArray) array = json_array_new();
    long days = 30;

    if (!g_str_equal(by, "printer") && !g_str_equal(by, "owner"))
        return fail(error, FANFOLD_INVALID, "by: expected printer or owner");
    if (!call_number(call, "days", 1, MOST_DAYS, &days, error))
        return false;
    while (days-- > 0) {
        g_autoptr(GDateTime) start = g_date_time_add_days(today, (int)-days);
        JsonObject *day = day_object(call, start, g_str_equal(by, "owner"), error);

        if (!day)
            return false;
        json_array_add_object_element(array, day);
    }
    return call_answer_list(call, g_steal_pointer(&array));
}

const struct route usage_routes[] = {{"GET", "/api/usage", send_usage}, {0}};
