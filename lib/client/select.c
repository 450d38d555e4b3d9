/* The calls of fanfold/select.h. */
#include "lib/client/connection.h"
#include "lib/client/rows.h"
#include "lib/fields.h"

#include <fanfold/select.h>

#define ALL_FLAGS (FANFOLD_SELECT_HELD | FANFOLD_SELECT_BROWSE | FANFOLD_SELECT_DATASET)

struct fanfold_selector {
    struct fanfold *client;
    struct rows latest;
};

enum fanfold_result fanfold_selector_open(struct fanfold *client, const char *name,
                                          struct fanfold_selector **selector)
{
    g_autoptr(Message) request = message_new("selector");
    g_autoptr(GError) error = NULL;

    *selector = NULL;
    message_add_text(request, "name", name);

    struct fanfold *own = connection_open(client, request, NULL, &error);
    if (!own)
        return error_result(error);
    *selector = g_new(struct fanfold_selector, 1);
    **selector = (struct fanfold_selector){own, rows_new()};
    return FANFOLD_OK;
}

void fanfold_selector_close(struct fanfold_selector *selector)
{
    if (!selector)
        return;

    /* Hanging up would do the same, but the caller may look for the group straight away. */
    g_autoptr(Message) request = message_new("dispose");
    message_free(connection_ask(selector->client, request, NULL, NULL, NULL));
    fanfold_disconnect(selector->client);
    rows_clear(&selector->latest);
    g_free(selector);
}

int fanfold_selector_fd(const struct fanfold_selector *selector)
{
    return link_fd(connection_link(selector->client));
}

enum fanfold_result fanfold_selector_next(struct fanfold_selector *selector,
                                          const struct fanfold_filter *filter, unsigned flags,
                                          int timeout, const struct fanfold_job_status **job)
{
    const int64_t deadline = connection_deadline(timeout);
    g_autoptr(Message) request = message_new("select");
    g_autoptr(GError) error = NULL;
    struct fanfold_filter ours;
    enum fanfold_result heard = FANFOLD_OK;

    *job = NULL;
    if (!fields_copy_sized(&ours, sizeof ours, filter, &error) ||
        !connection_check_flags(flags, ALL_FLAGS, &error))
        return error_result(error);
    fields_put(request, filter_members, &ours);
    message_add_number(request, "flags", flags);
    while (heard == FANFOLD_OK) {
        g_auto(Rows) rows = rows_new();
        g_autoptr(Message) reply =
            connection_ask(selector->client, request, rows_take, &rows, &error);

        if (reply && rows.items->len > 0) {
            const struct rows before = selector->latest;

            selector->latest = rows;
            rows = before;
            *job = selector->latest.items->pdata[0];
            return FANFOLD_OK;
        }
        if (!reply || !connection_arm(selector->client, false, &error))
            break;
        heard = connection_await(selector->client, deadline, &error);
    }
    return error ? error_result(error) : heard;
}

enum fanfold_result fanfold_selector_dispose(struct fanfold_selector *selector,
                                             enum fanfold_disposition disposition,
                                             const struct fanfold_attrs *changes,
                                             const char *reason)
{
    g_autoptr(Message) request = message_new("dispose");

    message_add_number(request, "disposition", disposition);
    message_add_attrs(request, "changes", changes);
    message_add_text(request, "reason", reason);
    return connection_run(selector->client, request);
}
