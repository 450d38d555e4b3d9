#include "spool/queue/selection.h"

#include "spool/queue/setup.h"

/* The condition of the index groups_ready, which SQLite uses only if a query repeats it. */
#define READY "disposition < 2 AND hold = 0 AND job_held = 0 AND selected_by IS NULL"

static bool takes(const struct selector *selector, const struct group *group)
{
    return !selector->takes || selector->takes(selector->context, group);
}

static struct group *next_of_setup(struct spool *spool, const char *setup,
                                   const struct group *after)
{
    const int rank = after ? MOST_PRIORITY - after->priority : -1;
    struct group *group =
        after ? store_row(spool->store,
                          SQL(GROUPS_SELECT "WHERE setup = ? AND rank = ? AND g.key > ? AND " READY
                                            " ORDER BY g.key LIMIT 1",
                              SQL_TEXT(setup), SQL_NUMBER(rank), SQL_NUMBER(after->key)),
                          group_load)
              : NULL;

    return group ? group
                 : store_row(spool->store,
                             SQL(GROUPS_SELECT "WHERE setup = ? AND rank > ? AND " READY
                                               " ORDER BY rank, g.key LIMIT 1",
                                 SQL_TEXT(setup), SQL_NUMBER(rank)),
                             group_load);
}

static struct group *best_of_setup(struct spool *spool, const struct selector *selector,
                                   const char *setup)
{
    g_autoptr(Group) group = next_of_setup(spool, setup, NULL);

    if (!group || !selector->takes_setup(selector->context, group))
        return NULL;
    while (group && !takes(selector, group)) {
        g_autoptr(Group) refused = group;

        group = next_of_setup(spool, setup, refused);
    }
    return g_steal_pointer(&group);
}

static bool is_better(const struct selector *selector, const struct group *a, const struct group *b)
{
    const int preference = selector->prefer ? selector->prefer(selector->context, a, b) : 0;

    if (preference != 0)
        return preference < 0;
    return a->priority != b->priority ? a->priority > b->priority : a->key < b->key;
}

static struct group *best_ready(struct spool *spool, const struct selector *selector)
{
    struct group *best = NULL;

    for (char *setup = g_strdup(""); setup;) {
        g_autofree char *before = setup;

        setup = store_text(spool->store, SQL("SELECT setup FROM groups WHERE setup > ? AND " READY
                                             " ORDER BY setup LIMIT 1",
                                             SQL_TEXT(before)));

        g_autoptr(Group) group = setup ? best_of_setup(spool, selector, setup) : NULL;
        if (group && (!best || is_better(selector, group, best))) {
            group_free(best);
            best = g_steal_pointer(&group);
        }
    }
    return best;
}

static struct group *first_begun(struct spool *spool, const struct selector *selector)
{
    g_autoptr(GPtrArray) begun =
        store_rows(spool->store,
                   SQL(GROUPS_SELECT "WHERE begun_on = ? AND " READY " ORDER BY g.key",
                       SQL_TEXT(selector->name)),
                   group_load, (GDestroyNotify)group_free);

    for (unsigned i = 0; i < begun->len; i++)
        if (selector->takes_setup(selector->context, begun->pdata[i]) &&
            takes(selector, begun->pdata[i]))
            return g_ptr_array_steal_index(begun, i);
    return NULL;
}

static void mark_selected(struct spool *spool, struct group *group, const char *name)
{
    group->selected_by = g_strdup(name);
    store_run(spool->store, SQL("UPDATE groups SET selected_by = ? WHERE key = ?", SQL_TEXT(name),
                                SQL_NUMBER(group->key)));
    groups_announce(spool, group, 0, &(struct event){.kind = EVENT_SELECTED});
}

struct group *selection_find(struct spool *spool, const struct selector *selector)
{
    return first_begun(spool, selector) ?: best_ready(spool, selector);
}

struct group *selection_take(struct spool *spool, const struct selector *selector, GError **error)
{
    store_begin(spool->store);

    g_autoptr(Group) group = selection_find(spool, selector);
    if (group)
        mark_selected(spool, group, selector->name);
    return store_commit(spool->store, error) ? g_steal_pointer(&group) : NULL;
}

struct group *selection_take_group(struct spool *spool, int64_t key, const char *name,
                                   GError **error)
{
    store_begin(spool->store);

    g_autoptr(Group) group = groups_get(spool, key, error);
    const bool is_free =
        group && (!group->selected_by || fail(error, FANFOLD_BUSY, "%s %s is busy on %s",
                                              group->job_id, group->id, group->selected_by));
    if (is_free)
        mark_selected(spool, group, name);
    return store_commit(spool->store, error) && is_free ? g_steal_pointer(&group) : NULL;
}

static void announce_output(struct spool *spool, int64_t output, const struct event *event)
{
    g_autoptr(Group) group =
        store_row(spool->store,
                  SQL(GROUPS_SELECT "WHERE g.key = (SELECT grp FROM outputs WHERE key = ?)",
                      SQL_NUMBER(output)),
                  group_load);

    if (group)
        groups_announce(spool, group, output, event);
}

bool selection_checkpoint(struct spool *spool, int64_t output, GBytes *checkpoint,
                          const struct event *progress, GError **error)
{
    size_t size = 0;
    const void *data = checkpoint ? g_bytes_get_data(checkpoint, &size) : NULL;

    store_begin(spool->store);
    store_run(spool->store, SQL("UPDATE outputs SET checkpoint = ? WHERE key = ?",
                                SQL_BYTES(data, size), SQL_NUMBER(output)));
    if (!checkpoint)
        store_run(spool->store, SQL("UPDATE groups SET attempt = attempt + 1 WHERE key ="
                                    " (SELECT grp FROM outputs WHERE key = ?)",
                                    SQL_NUMBER(output)));
    if (progress) {
        struct event event = *progress;

        event.kind = EVENT_CHECKPOINT;
        announce_output(spool, output, &event);
    }
    return store_commit(spool->store, error);
}

bool selection_set_crashes(struct spool *spool, int64_t group, unsigned crashes, GError **error)
{
    store_begin(spool->store);
    store_run(spool->store, SQL("UPDATE groups SET crashes = ?1 WHERE key = ?2 AND crashes != ?1",
                                SQL_NUMBER(crashes), SQL_NUMBER(group)));
    return store_commit(spool->store, error);
}

bool selection_output_done(struct spool *spool, int64_t output, GError **error)
{
    store_begin(spool->store);
    store_run(spool->store, SQL("UPDATE outputs SET done = 1, checkpoint = NULL WHERE key = ?",
                                SQL_NUMBER(output)));
    announce_output(spool, output, &(struct event){.kind = EVENT_PROCESSED});
    return store_commit(spool->store, error);
}

static void announce_not_done(struct spool *spool, const struct group *group,
                              const struct event *event)
{
    g_autoptr(GArray) outputs =
        store_keys(spool->store, SQL("SELECT key FROM outputs WHERE grp = ? AND NOT done",
                                     SQL_NUMBER(group->key)));

    for (unsigned i = 0; i < outputs->len; i++)
        groups_announce(spool, group, g_array_index(outputs, int64_t, i), event);
}

static void give_back(struct spool *spool, struct group *group, enum selection_end end,
                      const char *reason)
{
    struct event event = {.kind = EVENT_NOT_PROCESSED, .text = reason};

    if (end == SELECTION_DONE) {
        group->disposition = OUTDISP_LEAVE;
        event.kind = EVENT_CHANGED;
    } else if (end == SELECTION_HOLD) {
        group->hold = HOLD_SYSTEM;
        event.kind = EVENT_ERROR;
    } else if (group->hold || group->job_held || group->disposition > OUTDISP_KEEP) {
        event.kind = EVENT_NOT_PROCESSED_HELD;
    }
    store_run(spool->store,
              SQL("UPDATE groups SET selected_by = NULL, begun_on = ?, disposition = ?, hold = ?,"
                  " reason = ? WHERE key = ?",
                  SQL_TEXT(end == SELECTION_INTERRUPT ? NULL : group->selected_by),
                  SQL_NUMBER(group->disposition), SQL_NUMBER(group->hold),
                  SQL_TEXT(end == SELECTION_HOLD ? reason : group->reason),
                  SQL_NUMBER(group->key)));
    if (end == SELECTION_DONE || end == SELECTION_RESTART)
        groups_restart(spool, group->key);
    announce_not_done(spool, group, &event);
}

bool selection_end(struct spool *spool, int64_t key, enum selection_end end, const char *reason,
                   GError **error)
{
    store_begin(spool->store);

    g_autoptr(Group) group = groups_get(spool, key, error);
    if (group) {
        const bool is_kept =
            group->disposition == OUTDISP_KEEP || group->disposition == OUTDISP_LEAVE;

        if (group->doomed || end == SELECTION_CANCEL || (end == SELECTION_DONE && !is_kept))
            groups_remove(spool, group);
        else
            give_back(spool, group, end, reason);
    }
    return store_commit(spool->store, error) && group;
}
