/* Gathers a job's outputs into groups. */
#include "spool/queue/setup.h"

#include <inttypes.h>

/* Inside a transaction: adds up the records and pages of the group anew. */
static void count_group(struct spool *spool, int64_t key)
{
    store_run(spool->store,
              SQL("UPDATE groups SET (records, pages) = (SELECT sum(d.records), sum(d.pages)"
                  " FROM outputs JOIN datasets d ON d.key = dataset WHERE grp = ?1) WHERE key = ?1",
                  SQL_NUMBER(key)));
}

static void make_group(struct spool *spool, const struct job *job, GPtrArray *outputs)
{
    const struct output *first = outputs->pdata[0];
    const enum disposition disposition = setup_disposition(spool, first->attrs, job->abnormal);
    g_autofree char *setup = setup_of_group(spool, outputs);
    struct store *store = spool->store;

    store_run(store,
              SQL("UPDATE jobs SET groups = groups + 1 WHERE key = ?", SQL_NUMBER(job->key)));

    const int64_t number =
        store_number(store, SQL("SELECT groups FROM jobs WHERE key = ?", SQL_NUMBER(job->key)));
    const char *name = fanfold_attrs_get(first->attrs, "GROUPID");
    const int64_t namesakes =
        name ? store_number(store,
                            SQL("SELECT count(*) FROM groups WHERE job = ? AND id GLOB ? || '.*'",
                                SQL_NUMBER(job->key), SQL_TEXT(name)))
             : 0;
    g_autofree char *id = name ? g_strdup_printf("%s.%" PRId64 ".1", name, namesakes + 1)
                               : g_strdup_printf("%" PRId64 ".1.1", number);
    const int64_t key = store_insert(
        store, SQL("INSERT INTO groups (job, id, setup, disposition, job_held, rank, created)"
                   " VALUES (?, ?, ?, ?, ?, ?, ?)",
                   SQL_NUMBER(job->key), SQL_TEXT(id), SQL_TEXT(setup), SQL_NUMBER(disposition),
                   SQL_NUMBER(job->held), SQL_NUMBER(setup_rank(first->attrs)),
                   SQL_NUMBER(g_get_real_time())));

    for (unsigned i = 0; i < outputs->len; i++) {
        const struct output *output = outputs->pdata[i];

        store_run(store, SQL("UPDATE outputs SET grp = ? WHERE key = ?", SQL_NUMBER(key),
                             SQL_NUMBER(output->key)));
    }
    count_group(spool, key);

    g_autoptr(Group) group = groups_get(spool, key, NULL);
    if (group && disposition == OUTDISP_PURGE)
        groups_remove(spool, group);
    else if (group)
        groups_announce(spool, group, 0, &(struct event){.kind = EVENT_QUEUED});
}

void groups_build(struct spool *spool, const struct job *job, GPtrArray *outputs)
{
    g_autoptr(GHashTable) by_kind = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GPtrArray) groups = g_ptr_array_new_with_free_func((GDestroyNotify)g_ptr_array_unref);

    for (unsigned i = 0; outputs && i < outputs->len; i++) {
        const struct output *output = outputs->pdata[i];
        g_autofree char *setup = setup_of(spool, output->attrs);
        g_autofree char *kind = g_strdup_printf(
            "%s|%s|%d|%d", setup, attrs_get_or(output->attrs, "GROUPID", ""),
            setup_disposition(spool, output->attrs, job->abnormal), setup_rank(output->attrs));
        GPtrArray *members = g_hash_table_lookup(by_kind, kind);

        if (!members) {
            g_ptr_array_add(groups, members = g_ptr_array_new());
            g_hash_table_insert(by_kind, g_steal_pointer(&kind), members);
        }
        g_ptr_array_add(members, outputs->pdata[i]);
    }
    for (unsigned i = 0; i < groups->len; i++)
        make_group(spool, job, groups->pdata[i]);
}

int64_t groups_split(struct spool *spool, const struct group *group, int64_t dataset)
{
    struct store *store = spool->store;

    if (!store_number(store, SQL("SELECT 1 FROM outputs WHERE grp = ? AND dataset != ?",
                                 SQL_NUMBER(group->key), SQL_NUMBER(dataset))))
        return group->key;
    store_run(store,
              SQL("UPDATE jobs SET groups = groups + 1 WHERE key = ?", SQL_NUMBER(group->job)));

    const int64_t key = store_insert(
        store,
        SQL("INSERT INTO groups (job, id, setup, disposition, hold, reason, job_held, rank, "
            "created)"
            " SELECT job, j.groups || '.1.1', setup, disposition, hold, reason, job_held, rank,"
            " created FROM groups g JOIN jobs j ON j.key = job WHERE g.key = ?",
            SQL_NUMBER(group->key)));
    store_run(
        store,
        SQL("UPDATE outputs SET grp = ?, done = 0, checkpoint = NULL WHERE grp = ? AND dataset = ?",
            SQL_NUMBER(key), SQL_NUMBER(group->key), SQL_NUMBER(dataset)));
    /* What was printed of the old group no longer matches it. */
    if (group->begun_on)
        groups_restart(spool, group->key);
    count_group(spool, group->key);
    count_group(spool, key);
    return key;
}
