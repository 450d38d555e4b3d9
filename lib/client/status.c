/* The calls of fanfold/status.h. Jobs come a page at a time, and callbacks run between pages. */
#include "lib/client/connection.h"
#include "lib/fields.h"

#include <fanfold/status.h>

struct page {
    struct fanfold_pool *pool;
    GPtrArray *rows;              /* printers or jobs */
    GPtrArray *groups, *datasets; /* of the job whose row is to come */
};

static void page_clear(struct page *page)
{
    fanfold_pool_unref(page->pool);
    g_ptr_array_unref(page->rows);
    g_ptr_array_unref(page->groups);
    g_ptr_array_unref(page->datasets);
}

typedef struct page Page;
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Page, page_clear)

static struct page page_new(void)
{
    return (struct page){fanfold_pool_new(), g_ptr_array_new(), g_ptr_array_new(),
                         g_ptr_array_new()};
}

static const void *take_list(struct fanfold_pool *pool, GPtrArray *list, size_t *count)
{
    const void *copy = fanfold_pool_copy(pool, list->pdata, list->len * sizeof(void *));

    *count = list->len;
    g_ptr_array_set_size(list, 0);
    return copy;
}

static void take_row(void *context, struct message *row)
{
    struct page *page = context;

    if (message_is(row, "printer")) {
        g_ptr_array_add(page->rows, fields_get(row, printer_members,
                                               sizeof(struct fanfold_printer_status), page->pool));
    } else if (message_is(row, "group")) {
        g_ptr_array_add(page->groups, fields_get(row, group_members,
                                                 sizeof(struct fanfold_group_status), page->pool));
    } else if (message_is(row, "dataset")) {
        g_ptr_array_add(
            page->datasets,
            fields_get(row, dataset_members, sizeof(struct fanfold_dataset_status), page->pool));
    } else if (message_is(row, "job")) {
        struct fanfold_job_status *job = fields_get(row, job_members, sizeof *job, page->pool);

        job->groups = take_list(page->pool, page->groups, &job->group_count);
        job->datasets = take_list(page->pool, page->datasets, &job->dataset_count);
        g_ptr_array_add(page->rows, job);
    }
}

enum fanfold_result
fanfold_list_printers(struct fanfold *client,
                      bool (*each)(void *context, const struct fanfold_printer_status *printer),
                      void *context)
{
    g_autoptr(Message) request = message_new("printers");
    g_auto(Page) page = page_new();
    g_autoptr(GError) error = NULL;
    g_autoptr(Message) reply = connection_ask(client, request, take_row, &page, &error);

    for (unsigned i = 0; reply && i < page.rows->len && each(context, page.rows->pdata[i]); i++)
        continue;
    return error_result(error);
}

enum fanfold_result
fanfold_list_jobs(struct fanfold *client, const struct fanfold_filter *filter, unsigned detail,
                  bool (*each)(void *context, const struct fanfold_job_status *job), void *context)
{
    struct fanfold_filter ours;
    int64_t after = 0;

    fields_copy_sized(&ours, sizeof ours, filter);
    do {
        g_autoptr(Message) request = message_new("jobs");
        g_auto(Page) page = page_new();
        g_autoptr(GError) error = NULL;

        fields_put(request, filter_members, &ours);
        message_add_number(request, "detail", detail);
        message_add_number(request, "after", after);

        g_autoptr(Message) reply = connection_ask(client, request, take_row, &page, &error);
        if (!reply)
            return error_result(error);
        for (unsigned i = 0; i < page.rows->len; i++)
            if (!each(context, page.rows->pdata[i]))
                return FANFOLD_OK;
        after = message_number(reply, "after", 0);
    } while (after != 0);
    return FANFOLD_OK;
}
