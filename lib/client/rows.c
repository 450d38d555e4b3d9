#include "lib/client/rows.h"

#include "lib/fields.h"

#include <fanfold/status.h>

void rows_clear(struct rows *rows)
{
    fanfold_pool_unref(rows->pool);
    g_ptr_array_unref(rows->items);
    g_ptr_array_unref(rows->groups);
    g_ptr_array_unref(rows->datasets);
}

struct rows rows_new(void)
{
    return (struct rows){fanfold_pool_new(), g_ptr_array_new(), g_ptr_array_new(),
                         g_ptr_array_new()};
}

static const void *take_list(struct fanfold_pool *pool, GPtrArray *list, size_t *count)
{
    const void *copy = fanfold_pool_copy(pool, list->pdata, list->len * sizeof(void *));

    *count = list->len;
    g_ptr_array_set_size(list, 0);
    return copy;
}

void rows_take(void *context, struct message *row)
{
    struct rows *rows = context;

    if (message_is(row, "printer")) {
        g_ptr_array_add(rows->items, fields_get(row, printer_members,
                                                sizeof(struct fanfold_printer_status), rows->pool));
    } else if (message_is(row, "group")) {
        g_ptr_array_add(rows->groups, fields_get(row, group_members,
                                                 sizeof(struct fanfold_group_status), rows->pool));
    } else if (message_is(row, "dataset")) {
        g_ptr_array_add(
            rows->datasets,
            fields_get(row, dataset_members, sizeof(struct fanfold_dataset_status), rows->pool));
    } else if (message_is(row, "job")) {
        struct fanfold_job_status *job = fields_get(row, job_members, sizeof *job, rows->pool);

        job->groups = take_list(rows->pool, rows->groups, &job->group_count);
        job->datasets = take_list(rows->pool, rows->datasets, &job->dataset_count);
        g_ptr_array_add(rows->items, job);
    }
}
