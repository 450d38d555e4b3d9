/* What operators and owners do to a group. */
#include "spool/queue/setup.h"

/* With any of these changed, a checkpoint's page number would mean other text. */
static const char *const layout_attributes[] = {
    "CHARS", "CONTROL", "DUPLEX", "FCB",      "FORMDEF", "FORMS", "FORMSIZE",
    "INDEX", "LINDEX",  "LINECT", "OVERFLOW", "PAGEDEF", "TRC",
};

static bool moves_text(const struct fanfold_attrs *old, const struct fanfold_attrs *new)
{
    for (size_t i = 0; i < G_N_ELEMENTS(layout_attributes); i++)
        if (g_strcmp0(fanfold_attrs_get(old, layout_attributes[i]),
                      fanfold_attrs_get(new, layout_attributes[i])) != 0)
            return true;
    return false;
}

void groups_restart(struct spool *spool, int64_t key)
{
    store_run(spool->store,
              SQL("UPDATE outputs SET done = 0, checkpoint = NULL WHERE grp = ?", SQL_NUMBER(key)));
    store_run(spool->store, SQL("UPDATE groups SET attempt = attempt + 1, begun_on = NULL,"
                                " crashes = 0 WHERE key = ?",
                                SQL_NUMBER(key)));
}

static void change_outputs(struct spool *spool, int64_t group, GPtrArray *outputs,
                           const struct fanfold_attrs *attrs)
{
    bool restart = false;

    for (unsigned i = 0; i < outputs->len; i++) {
        struct output *output = outputs->pdata[i];
        g_autoptr(FanfoldAttrs) old = output->attrs;

        output->attrs = fanfold_attrs_copy(attrs);
        fanfold_attrs_fill(output->attrs, old);
        restart = restart || (output->checkpoint && moves_text(old, output->attrs));

        g_autofree char *text = attrs_to_text(output->attrs);
        store_run(spool->store, SQL("UPDATE outputs SET attrs = ? WHERE key = ?", SQL_TEXT(text),
                                    SQL_NUMBER(output->key)));
    }
    if (restart)
        groups_restart(spool, group);
}

static enum disposition released(enum disposition disposition)
{
    return disposition == OUTDISP_HOLD    ? OUTDISP_WRITE
           : disposition == OUTDISP_LEAVE ? OUTDISP_KEEP
                                          : disposition;
}

static enum disposition changed_disposition(const struct spool *spool, const struct group *group,
                                            const struct fanfold_attrs *attrs)
{
    g_autoptr(FanfoldAttrs) asked = fanfold_attrs_copy(attrs);

    if (!fanfold_attrs_get(attrs, "OUTDISP"))
        fanfold_attrs_set(asked, "OUTDISP",
                          disposition_name(attrs_is(attrs, "HOLD", "NO")
                                               ? released(group->disposition)
                                               : group->disposition));
    return setup_disposition(spool, asked, false);
}

static void change(struct spool *spool, const struct group *group,
                   const struct fanfold_attrs *attrs)
{
    const enum disposition disposition = changed_disposition(spool, group, attrs);
    g_autoptr(GPtrArray) outputs = outputs_of_group(spool, group->key, NULL);

    if (!outputs || outputs->len == 0)
        return;
    if (disposition == OUTDISP_PURGE) {
        groups_remove(spool, group);
        return;
    }
    change_outputs(spool, group->key, outputs, attrs);

    const struct output *first = outputs->pdata[0];
    g_autofree char *setup = setup_of_group(spool, outputs);
    store_run(spool->store,
              SQL("UPDATE groups SET setup = ?, disposition = ?, rank = ? WHERE key = ?",
                  SQL_TEXT(setup), SQL_NUMBER(disposition), SQL_NUMBER(setup_rank(first->attrs)),
                  SQL_NUMBER(group->key)));
    groups_announce(spool, group, 0, &(struct event){.kind = EVENT_CHANGED});
}

static bool check_changeable(const struct group *group, const struct fanfold_attrs *attrs,
                             GError **error)
{
    const char *name;

    if (group->selected_by)
        return fail(error, FANFOLD_BUSY, "%s %s is busy on %s", group->job_id, group->id,
                    group->selected_by);
    for (size_t i = 0; (name = fanfold_attrs_name(attrs, i)); i++)
        if (fanfold_attr_find(name) && fanfold_attr_find(name)->scope != FANFOLD_ATTR_OUTPUT)
            return fail(error, FANFOLD_INVALID, "%s cannot be changed on the spool", name);
    return true;
}

bool groups_change(struct spool *spool, int64_t key, const struct fanfold_attrs *attrs,
                   GError **error)
{
    store_begin(spool->store);

    g_autoptr(Group) group = groups_get(spool, key, error);
    const bool changeable = group && check_changeable(group, attrs, error);
    if (changeable)
        change(spool, group, attrs);
    return store_commit(spool->store, error) && changeable;
}

/* Runs a statement whose first value is the group's key, and announces the change. */
static bool update(struct spool *spool, const char *sql, const struct sql_value *values,
                   GError **error)
{
    store_begin(spool->store);
    store_run(spool->store, sql, values);

    g_autoptr(Group) group = groups_get(spool, values[0].number, error);
    if (group)
        groups_announce(spool, group, 0, &(struct event){.kind = EVENT_CHANGED});
    return store_commit(spool->store, error) && group;
}

bool groups_hold(struct spool *spool, int64_t key, enum group_hold hold, const char *reason,
                 GError **error)
{
    return update(spool,
                  SQL("UPDATE groups SET hold = ?2, reason = ?3, crashes = 0 WHERE key = ?1",
                      SQL_NUMBER(key), SQL_NUMBER(hold), SQL_TEXT(hold ? reason : NULL)),
                  error);
}

bool groups_release(struct spool *spool, int64_t key, GError **error)
{
    store_begin(spool->store);

    g_autoptr(Group) group = groups_get(spool, key, error);
    if (group)
        update(spool,
               SQL("UPDATE groups SET disposition = ?2, hold = 0, reason = NULL, crashes = 0"
                   " WHERE key = ?1",
                   SQL_NUMBER(key), SQL_NUMBER(released(group->disposition))),
               NULL);
    return store_commit(spool->store, error) && group;
}

bool groups_purge(struct spool *spool, int64_t key, GError **error)
{
    store_begin(spool->store);

    g_autoptr(Group) group = groups_get(spool, key, error);
    if (group && group->selected_by)
        update(spool, SQL("UPDATE groups SET doomed = 1 WHERE key = ?", SQL_NUMBER(key)), NULL);
    else if (group)
        groups_remove(spool, group);
    return store_commit(spool->store, error) && group;
}
