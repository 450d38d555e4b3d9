/* The requests of fanfold/select.h. */
#include "lib/fields.h"
#include "lib/text.h"
#include "spool/queue/selection.h"
#include "spool/service/describe.h"
#include "spool/service/service.h"

#include <fanfold/select.h>
#include <inttypes.h>

#define PAGE_OF_GROUPS 200

struct taker {
    struct session *session;
    struct spool *spool;
    char *name;
    GHashTable *passed; /* the key of each group given back, to how it then was */
    int64_t cursor;     /* where the search among all groups goes on */
    struct group *group;
    int64_t only; /* the one data set of it that is wanted, or 0 */
    unsigned flags;
    const struct fanfold_filter *filter; /* during a search */
};

static void taker_free(void *data)
{
    struct taker *taker = data;

    while (taker->group && !(taker->flags & FANFOLD_SELECT_BROWSE)) {
        g_autoptr(GError) error = NULL;

        selection_end(taker->spool, taker->group->key, SELECTION_INTERRUPT, NULL, &error);
        if (!store_may_mend(error))
            break;
        g_usleep(STORE_RETRY_MILLISECONDS * G_TIME_SPAN_MILLISECOND);
    }
    group_free(taker->group);
    g_hash_table_unref(taker->passed);
    g_free(taker->name);
    g_free(taker);
}

static bool offers_work(void *context, const struct event *event)
{
    return event_offers_work(event) || event->kind == EVENT_NOT_PROCESSED_HELD ||
           event->kind == EVENT_ERROR;
}

static bool open_selector(struct session *session, struct message *request, struct message *reply,
                          GError **error)
{
    const char *name = message_text(request, "name");

    if (!name || !text_is_name(name, 8))
        return fail(error, FANFOLD_INVALID, "a selector's name is 1 to 8 letters and digits");

    /* The caller's name goes with it, so that a program cannot pass for a printer. */
    struct taker *taker = g_new(struct taker, 1);
    *taker = (struct taker){session, session->server->spool,
                            g_strdup_printf("%s(%s)", name, session->caller->name),
                            g_hash_table_new_full(g_int64_hash, g_int64_equal, g_free, g_free)};
    g_datalist_set_data_full(&session->state, "taker", taker, taker_free);
    return session_watch(session, offers_work, NULL, error);
}

static struct taker *taker_of(struct session *session, GError **error)
{
    struct taker *taker = g_datalist_get_data(&session->state, "taker");

    if (!taker)
        error_set(error, FANFOLD_INVALID, "no selector is open");
    return taker;
}

/* ---- Finding a group ---- */

static char *sum_up(const struct group *group)
{
    return g_strdup_printf("%s %c %s %s %s %d %d %d", group->token, group->class, group->dest,
                           group->forms, group->writer, group->disposition, group->hold,
                           group->job_held);
}

static enum access_level level_needed(const struct taker *taker)
{
    return taker->flags & FANFOLD_SELECT_BROWSE ? ACCESS_READ : ACCESS_ALTER;
}

static bool is_wanted(const struct taker *taker, const struct group *group)
{
    g_autofree char *summary = sum_up(group);
    const bool is_free =
        group_is_ready(group) || (taker->flags & FANFOLD_SELECT_HELD && !group->selected_by);

    return is_free && filter_takes_group(taker->filter, group) &&
           (taker->filter->token ||
            g_strcmp0(g_hash_table_lookup(taker->passed, &group->key), summary) != 0);
}

static bool takes_setup(void *context, const struct group *group)
{
    const struct taker *taker = context;

    return filter_takes_setup(taker->filter, group);
}

static bool takes(void *context, const struct group *group)
{
    const struct taker *taker = context;
    const struct session *session = taker->session;
    g_autoptr(Job) job = is_wanted(taker, group) ? jobs_get(taker->spool, group->job, NULL) : NULL;

    return job && g_strcmp0(job->origin, "syslog") != 0 && filter_takes_job(taker->filter, job) &&
           access_allows(session->server->access, session->caller, job, NULL, level_needed(taker));
}

static int prefer(void *context, const struct group *a, const struct group *b)
{
    const struct taker *taker = context;
    const char *classes = taker->filter->sysout_class;

    return classes ? text_match_index(classes, (char[]){a->class, '\0'}) -
                         text_match_index(classes, (char[]){b->class, '\0'})
                   : 0;
}

static int64_t first_dataset(struct spool *spool, const struct group *group)
{
    return store_number(spool->store, SQL("SELECT min(dataset) FROM outputs WHERE grp = ?",
                                          SQL_NUMBER(group->key)));
}

/* Inside a transaction. A data set that is taken alone leaves its group. */
static struct group *take_found(struct taker *taker, const struct group *group)
{
    struct spool *spool = taker->spool;

    if (taker->flags & FANFOLD_SELECT_BROWSE)
        return groups_get(spool, group->key, NULL);
    if (taker->flags & FANFOLD_SELECT_DATASET && !taker->only)
        taker->only = first_dataset(spool, group);
    return selection_take_group(spool,
                                taker->only ? groups_split(spool, group, taker->only) : group->key,
                                taker->name, NULL);
}

static struct group *take_ready(struct taker *taker, GError **error)
{
    const struct selector selector = {taker->name, takes_setup, takes, prefer, taker};

    store_begin(taker->spool->store);

    g_autoptr(Group) best = selection_find(taker->spool, &selector);
    g_autoptr(Group) found = best ? take_found(taker, best) : NULL;
    return store_commit(taker->spool->store, error) ? g_steal_pointer(&found) : NULL;
}

/* Held output has no index. The search goes round all groups once, from where it last stopped. */
static struct group *take_among_all(struct taker *taker, GError **error)
{
    for (int ends = taker->cursor ? 2 : 1; ends > 0;) {
        g_autoptr(Group) found = NULL;

        store_begin(taker->spool->store);

        g_autoptr(GPtrArray) groups =
            groups_list(taker->spool, taker->cursor, PAGE_OF_GROUPS, NULL);
        for (unsigned i = 0; groups && i < groups->len && !found; i++) {
            const struct group *group = groups->pdata[i];

            found = takes(taker, group) ? take_found(taker, group) : NULL;
            /* What a data set has left behind comes next. */
            if (!found || found->key == group->key)
                taker->cursor = group->key;
        }
        if (!store_commit(taker->spool->store, error))
            return NULL;
        if (found)
            return g_steal_pointer(&found);
        if (groups && groups->len < PAGE_OF_GROUPS) {
            taker->cursor = 0;
            ends--;
        }
    }
    return NULL;
}

static bool has_dataset(struct spool *spool, const struct group *group, int64_t dataset)
{
    return store_number(spool->store, SQL("SELECT 1 FROM outputs WHERE grp = ? AND dataset = ?",
                                          SQL_NUMBER(group->key), SQL_NUMBER(dataset)));
}

static struct group *take_of_job(struct taker *taker, GError **error)
{
    int64_t *only = &taker->only;
    struct session *session = taker->session;
    g_autoptr(Job) job =
        session_find_job(session, taker->filter->job_id, taker->filter->token, only, error);
    g_autoptr(Dataset) dataset = job && *only ? datasets_get(taker->spool, *only, error) : NULL;
    g_autoptr(Group) found = NULL;

    if (!job || (*only && !dataset) ||
        !access_check(session->server->access, session->caller, job, dataset, level_needed(taker),
                      error))
        return NULL;
    store_begin(taker->spool->store);

    g_autoptr(GPtrArray) groups = groups_of_job(taker->spool, job->key, NULL);
    for (unsigned i = 0; groups && i < groups->len && !found; i++) {
        const struct group *group = groups->pdata[i];

        if (filter_takes_job(taker->filter, job) && is_wanted(taker, group) &&
            (!*only || has_dataset(taker->spool, group, *only)))
            found = take_found(taker, group);
    }
    return store_commit(taker->spool->store, error) ? g_steal_pointer(&found) : NULL;
}

static bool send_group(const struct taker *taker, GError **error)
{
    const struct group *group = taker->group;
    g_autoptr(Job) job = jobs_get(taker->spool, group->job, error);
    g_autoptr(GPtrArray) outputs = job ? outputs_of_group(taker->spool, group->key, error) : NULL;

    if (!outputs)
        return false;
    session_send(taker->session, describe_group(group, group->reason));
    for (unsigned i = 0; i < outputs->len; i++) {
        const struct output *output = outputs->pdata[i];
        g_autoptr(Dataset) dataset = datasets_get(taker->spool, output->dataset, NULL);

        if (dataset && (!taker->only || dataset->key == taker->only))
            session_send(taker->session,
                         describe_dataset(taker->spool, job, dataset, group, output->attrs));
    }
    session_send(taker->session, describe_job(taker->spool, job, job->attrs));
    return true;
}

static bool select_group(struct session *session, struct message *request, struct message *reply,
                         GError **error)
{
    struct taker *taker = taker_of(session, error);
    g_autoptr(FanfoldPool) pool = fanfold_pool_new();

    if (!taker)
        return false;
    if (taker->group)
        return fail(error, FANFOLD_INVALID, "%s is still selected: dispose of it first",
                    taker->group->job_id);

    taker->filter = fields_get(request, filter_members, sizeof *taker->filter, pool);
    taker->flags = (unsigned)message_number(request, "flags", 0);
    taker->only = 0;
    if (taker->flags & FANFOLD_SELECT_BROWSE && taker->flags & FANFOLD_SELECT_DATASET)
        return fail(error, FANFOLD_INVALID,
                    "one who only looks gets whole groups, or a data set by its token");
    if (taker->filter->job_id || taker->filter->token)
        taker->group = take_of_job(taker, error);
    else if (taker->flags & (FANFOLD_SELECT_HELD | FANFOLD_SELECT_BROWSE))
        taker->group = take_among_all(taker, error);
    else
        taker->group = take_ready(taker, error);
    return taker->group ? send_group(taker, error) : !*error;
}

/* ---- Giving it back ---- */

static void mark_done(struct spool *spool, int64_t group)
{
    g_autoptr(GArray) outputs =
        store_keys(spool->store, SQL("SELECT key FROM outputs WHERE grp = ?", SQL_NUMBER(group)));

    for (unsigned i = 0; i < outputs->len; i++)
        selection_output_done(spool, g_array_index(outputs, int64_t, i), NULL);
}

/* Inside a transaction, with the group selected. */
static void apply(struct taker *taker, int64_t key, enum fanfold_disposition disposition,
                  const char *reason)
{
    static const enum selection_end ends[] = {
        [FANFOLD_DISPOSE_KEEP] = SELECTION_INTERRUPT,
        [FANFOLD_DISPOSE_DONE] = SELECTION_DONE,
        [FANFOLD_DISPOSE_HOLD] = SELECTION_INTERRUPT,
        [FANFOLD_DISPOSE_RELEASE] = SELECTION_INTERRUPT,
        [FANFOLD_DISPOSE_PURGE] = SELECTION_CANCEL,
        [FANFOLD_DISPOSE_FAILED] = SELECTION_HOLD,
    };
    g_autofree char *text = reason ? text_printable(reason, (gssize)strnlen(reason, 1024))
                                   : g_strconcat("held by ", taker->name, NULL);

    if (disposition == FANFOLD_DISPOSE_DONE)
        mark_done(taker->spool, key);
    else if (disposition == FANFOLD_DISPOSE_HOLD)
        groups_hold(taker->spool, key, HOLD_OPERATOR, text, NULL);
    else if (disposition == FANFOLD_DISPOSE_RELEASE)
        groups_release(taker->spool, key, NULL);
    selection_end(taker->spool, key, ends[disposition],
                  disposition == FANFOLD_DISPOSE_FAILED ? text : NULL, NULL);
}

/* Inside a transaction: one who only looked must select the group in order to change it. Gives
 * its key, or 0. */
static int64_t select_after_looking(struct taker *taker, GError **error)
{
    const struct session *session = taker->session;
    g_autoptr(Group) group = groups_get(taker->spool, taker->group->key, error);
    g_autoptr(Job) job = group ? jobs_get(taker->spool, group->job, error) : NULL;

    if (!job ||
        !access_check(session->server->access, session->caller, job, NULL, ACCESS_ALTER, error))
        return 0;

    const int64_t key = taker->only && !group->selected_by
                            ? groups_split(taker->spool, group, taker->only)
                            : group->key;
    g_autoptr(Group) taken = selection_take_group(taker->spool, key, taker->name, error);
    return taken ? key : 0;
}

static bool give_back(struct taker *taker, enum fanfold_disposition disposition,
                      const struct fanfold_attrs *changes, const char *reason, GError **error)
{
    struct spool *spool = taker->spool;
    const bool has_changes = fanfold_attrs_name(changes, 0);
    const bool looked = taker->flags & FANFOLD_SELECT_BROWSE;
    g_autoptr(GError) refusal = NULL;
    int64_t key = taker->group->key;

    store_begin(spool->store);
    if (!looked || ((disposition != FANFOLD_DISPOSE_KEEP || has_changes) &&
                    (key = select_after_looking(taker, &refusal))))
        apply(taker, key, disposition, reason);

    g_autoptr(Group) before = has_changes && !refusal ? groups_get(spool, key, NULL) : NULL;
    if (before)
        groups_change(spool, key, changes, &refusal);
    if (refusal)
        store_fail(spool->store, error_code(refusal), "%s", refusal->message);

    g_autoptr(Group) after = groups_get(spool, key, NULL);
    if (!store_commit(spool->store, error))
        return false;
    if (after)
        g_hash_table_insert(taker->passed, g_memdup2(&key, sizeof key), sum_up(after));
    return true;
}

static bool dispose(struct session *session, struct message *request, struct message *reply,
                    GError **error)
{
    struct taker *taker = taker_of(session, error);
    const int64_t disposition = message_number(request, "disposition", FANFOLD_DISPOSE_KEEP);
    g_autoptr(FanfoldAttrs) changes = taker ? message_attrs(request, "changes", error) : NULL;

    if (!changes)
        return false;
    if (!taker->group)
        return fail(error, FANFOLD_INVALID, "no output is selected");
    if (disposition < 0 || disposition > FANFOLD_DISPOSE_FAILED)
        return fail(error, FANFOLD_INVALID, "%" PRId64 " is no disposition", disposition);
    if (!give_back(taker, (enum fanfold_disposition)disposition, changes,
                   message_text(request, "reason"), error))
        return false;
    g_clear_pointer(&taker->group, group_free);
    return store_sync(taker->spool->store, error);
}

const struct request_type select_requests[] = {
    {"selector", open_selector}, {"select", select_group}, {"dispose", dispose}, {0}};
