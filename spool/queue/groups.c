/* Reads and removes output groups. group-build.c makes them, and group-change.c changes them. */
#include "spool/queue/groups.h"

#include "spool/queue/setup.h"

#include <inttypes.h>

void group_free(struct group *group)
{
    if (!group)
        return;

    char *const texts[] = {group->job_name, group->owner,      group->id,     group->token,
                           group->dest,     group->writer,     group->prmode, group->forms,
                           group->fcb,      group->ucs,        group->flash,  group->reason,
                           group->begun_on, group->selected_by};
    for (size_t i = 0; i < G_N_ELEMENTS(texts); i++)
        g_free(texts[i]);
    g_free(group);
}

void *group_load(struct row *row)
{
    struct group *group = g_new(struct group, 1);

    *group = (struct group){
        .key = row_number(row, 0),
        .job = row_number(row, 1),
        .job_number = (uint32_t)row_number(row, 2),
        .job_name = g_strdup(row_text(row, 4)),
        .owner = g_strdup(row_text(row, 5)),
        .id = g_strdup(row_text(row, 7)),
        .token =
            g_strdup_printf("%016" PRIx64 "-%" PRId64 "-%" PRId64, (uint64_t)row_number(row, 6),
                            row_number(row, 0), row_number(row, 8)),
        .disposition = (enum disposition)row_number(row, 10),
        .hold = (enum group_hold)row_number(row, 11),
        .reason = g_strdup(row_text(row, 12)),
        .job_held = row_number(row, 13),
        .priority = MOST_PRIORITY - (int)row_number(row, 14),
        .records = (uint64_t)row_number(row, 15),
        .pages = (uint64_t)row_number(row, 16),
        .created = row_number(row, 17),
        .selected_by = g_strdup(row_text(row, 18)),
        .begun_on = g_strdup(row_text(row, 19)),
        .crashes = (unsigned)row_number(row, 20),
        .doomed = row_number(row, 21),
    };
    job_format_id(group->job_id, (enum job_type)row_number(row, 3), group->job_number);
    setup_load(group, row_text(row, 9));
    return group;
}

bool group_is_ready(const struct group *group)
{
    return group->disposition <= OUTDISP_KEEP && group->hold == HOLD_NONE && !group->job_held &&
           !group->selected_by;
}

struct group *groups_get(struct spool *spool, int64_t key, GError **error)
{
    return store_read_row(spool->store, SQL(GROUPS_SELECT "WHERE g.key = ?", SQL_NUMBER(key)),
                          group_load, "the output group", error);
}

GPtrArray *groups_of_job(struct spool *spool, int64_t job, GError **error)
{
    return store_read_rows(spool->store,
                           SQL(GROUPS_SELECT "WHERE job = ? ORDER BY g.key", SQL_NUMBER(job)),
                           group_load, (GDestroyNotify)group_free, error);
}

GPtrArray *groups_list(struct spool *spool, int64_t after, unsigned most, GError **error)
{
    return store_read_rows(spool->store,
                           SQL(GROUPS_SELECT "WHERE g.key > ? ORDER BY g.key LIMIT ?",
                               SQL_NUMBER(after), SQL_NUMBER(most)),
                           group_load, (GDestroyNotify)group_free, error);
}

static void *load_output_keys(struct row *row)
{
    const struct output output = {.key = row_number(row, 0), .dataset = row_number(row, 1)};

    return g_memdup2(&output, sizeof output);
}

void groups_announce(struct spool *spool, const struct group *group, int64_t output,
                     const struct event *model)
{
    g_autoptr(GPtrArray) outputs =
        store_rows(spool->store,
                   SQL(output ? "SELECT key, dataset FROM outputs WHERE key = ?"
                              : "SELECT key, dataset FROM outputs WHERE grp = ?",
                       SQL_NUMBER(output ? output : group->key)),
                   load_output_keys, g_free);
    struct event event = *model;

    event.job = group->job;
    event.group = group->key;
    event.job_id = group->job_id;
    event.job_name = group->job_name;
    event.owner = group->owner;
    event.printer = model->printer ? model->printer : group->selected_by;
    for (unsigned i = 0; i < outputs->len; i++) {
        const struct output *each = outputs->pdata[i];

        event.output = each->key;
        event.dataset = each->dataset;
        spool_announce(spool, &event);
    }
}

static void remove_datasets(struct spool *spool, const char *sql, int64_t key)
{
    g_autoptr(GArray) keys = store_keys(spool->store, SQL(sql, SQL_NUMBER(key)));

    for (unsigned i = 0; i < keys->len; i++)
        datasets_remove(spool, g_array_index(keys, int64_t, i));
}

void groups_remove_spent_job(struct spool *spool, int64_t key)
{
    if (store_number(spool->store, SQL("SELECT 1 FROM groups WHERE job = ?", SQL_NUMBER(key))))
        return;

    g_autoptr(Job) job = jobs_get(spool, key, NULL);
    if (!job || job->state != JOB_OUTPUT)
        return;

    const struct event event = job_event(job, EVENT_JOB_PURGED);
    remove_datasets(spool, "SELECT key FROM datasets WHERE job = ?", key);
    store_run(spool->store, SQL("DELETE FROM jobs WHERE key = ?", SQL_NUMBER(key)));
    spool_announce(spool, &event);
}

void groups_remove(struct spool *spool, const struct group *group)
{
    groups_announce(spool, group, 0, &(struct event){.kind = EVENT_PURGED});
    remove_datasets(spool,
                    "SELECT DISTINCT dataset FROM outputs o WHERE grp = ?1 AND NOT EXISTS"
                    " (SELECT 1 FROM outputs WHERE dataset = o.dataset AND grp != ?1)",
                    group->key);
    store_run(spool->store, SQL("DELETE FROM outputs WHERE grp = ?", SQL_NUMBER(group->key)));
    store_run(spool->store, SQL("DELETE FROM groups WHERE key = ?", SQL_NUMBER(group->key)));
    groups_remove_spent_job(spool, group->job);
}
