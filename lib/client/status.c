/* The calls of fanfold/status.h. Jobs come a page at a time, and callbacks run between pages. */
#include "lib/client/connection.h"
#include "lib/client/rows.h"
#include "lib/fields.h"

#include <fanfold/status.h>

#define ALL_DETAIL (FANFOLD_STATUS_GROUPS | FANFOLD_STATUS_DATASETS | FANFOLD_STATUS_VERBOSE)

enum fanfold_result
fanfold_list_printers(struct fanfold *client,
                      bool (*each)(void *context, const struct fanfold_printer_status *printer),
                      void *context)
{
    g_autoptr(Message) request = message_new("printers");
    g_auto(Rows) page = rows_new();
    g_autoptr(GError) error = NULL;
    g_autoptr(Message) reply = connection_ask(client, request, rows_take, &page, &error);

    for (unsigned i = 0; reply && i < page.items->len && each(context, page.items->pdata[i]); i++)
        continue;
    return error_result(error);
}

enum fanfold_result
fanfold_list_jobs(struct fanfold *client, const struct fanfold_filter *filter, unsigned detail,
                  bool (*each)(void *context, const struct fanfold_job_status *job), void *context)
{
    struct fanfold_filter ours;
    g_autoptr(GError) error = NULL;
    int64_t after = 0;

    if (!fields_copy_sized(&ours, sizeof ours, filter, &error) ||
        !connection_check_flags(detail, ALL_DETAIL, &error))
        return error_result(error);
    do {
        g_autoptr(Message) request = message_new("jobs");
        g_auto(Rows) page = rows_new();

        fields_put(request, filter_members, &ours);
        message_add_number(request, "detail", detail);
        message_add_number(request, "after", after);

        g_autoptr(Message) reply = connection_ask(client, request, rows_take, &page, &error);
        if (!reply)
            return error_result(error);
        for (unsigned i = 0; i < page.items->len; i++)
            if (!each(context, page.items->pdata[i]))
                return FANFOLD_OK;
        after = message_number(reply, "after", 0);
    } while (after != 0);
    return FANFOLD_OK;
}
