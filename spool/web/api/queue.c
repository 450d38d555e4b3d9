/* The queue, a page at a time, and one job with its data sets. */
#include "spool/service/describe.h"
#include "spool/web/routes.h"

#include <limits.h>
#include <string.h>

#define PAGE_OF_JOBS 50
/* The catalogue's lock is held for so many jobs at a time, however few of them match. */
#define KEYS_AT_ONCE 2000

#define HAS_GROUP(test) "EXISTS (SELECT 1 FROM groups WHERE job = j.key AND " test ")"

static const char *const selections[][2] = {
    {"all", "1"},
    {"running", "state < 2"},
    {"waiting", HAS_GROUP("disposition < 2 AND hold = 0 AND job_held = 0 AND selected_by IS NULL")},
    {"printing", HAS_GROUP("selected_by IS NOT NULL")},
    {"held", "(held OR " HAS_GROUP("(disposition >= 2 OR hold > 0)") ")"},
};

static JsonObject *object_of(struct message *row)
{
    JsonObject *object = json_from_message(row);

    message_free(row);
    return object;
}

static JsonObject *job_object(const struct call *call, const struct job *job)
{
    g_autoptr(GPtrArray) groups = groups_of_job(call->server->spool, job->key, NULL);
    JsonObject *object = object_of(describe_job(call->server->spool, job, NULL));
    JsonArray *array = json_array_new();

    for (unsigned i = 0; groups && i < groups->len; i++) {
        const struct group *group = groups->pdata[i];
        g_autofree char *reason = group_explain(call->server->devices, group);
        JsonObject *entry = object_of(describe_group(group, reason));

        json_object_set_boolean_member(entry, "failed", group->hold == HOLD_SYSTEM);
        json_array_add_object_element(array, entry);
    }
    json_object_set_array_member(object, "groups", array);
    json_object_set_int_member(object, "key", job->key);
    json_object_set_boolean_member(object, "abnormal", job->abnormal);
    return object;
}

/* Enough of a job for the access rules. */
static void *load_outline(struct row *row)
{
    struct job *job = g_new0(struct job, 1);

    job->key = row_number(row, 0);
    job->name = g_strdup(row_text(row, 3));
    job->owner = g_strdup(row_text(row, 4));
    job_format_id(job->id, (enum job_type)row_number(row, 1), (uint32_t)row_number(row, 2));
    return job;
}

static char *query_for(const char *selection)
{
    for (size_t i = 0; i < G_N_ELEMENTS(selections); i++)
        if (g_str_equal(selection, selections[i][0]))
            return g_strconcat(
                "SELECT key, type, number, name, owner FROM jobs j WHERE key < ?1 AND key >= ?2"
                " AND origin IS NOT 'syslog'"
                " AND (?3 IS NULL OR name GLOB upper(?3) OR upper(owner) GLOB upper(?3) OR key = "
                "?4)"
                " AND (?5 IS NULL OR " HAS_GROUP("substr(setup, 1, 1) = upper(?5)") ") AND ",
                selections[i][1], " ORDER BY key DESC", NULL);
    return NULL;
}

static bool list_jobs(struct call *call, GError **error)
{
    struct spool *spool = call->server->spool;
    const char *text = call_text(call, "text");
    g_autofree char *sql = query_for(call_text(call, "show") ?: "all");
    g_autofree char *pattern = text ? g_strconcat("*", text, "*", NULL) : NULL;
    g_autoptr(Job) named = text ? jobs_find(spool, text, NULL) : NULL;
    g_autoptr(JsonArray) jobs = json_array_new();
    long before = LONG_MAX;

    if (!sql)
        return fail(error, FANFOLD_INVALID,
                    "show: expected all, running, waiting, printing or held");
    if (!call_number(call, "before", 0, LONG_MAX, &before, error))
        return false;
    store_begin(spool->store);

    const int64_t first = store_number(spool->store, SQL("SELECT min(key) FROM jobs"));
    const int64_t last = store_number(spool->store, SQL("SELECT max(key) FROM jobs"));
    if (!store_commit(spool->store, error))
        return false;

    bool more = false;
    for (int64_t top = MIN(before, last + 1); top > first && !more; top -= KEYS_AT_ONCE) {
        g_autoptr(GPtrArray) outlines = store_read_rows(
            spool->store,
            SQL(sql, SQL_NUMBER(top), SQL_NUMBER(top - KEYS_AT_ONCE), SQL_TEXT(pattern),
                SQL_NUMBER(named ? named->key : 0), SQL_TEXT(call_text(call, "class"))),
            load_outline, (GDestroyNotify)job_free, error);

        if (!outlines)
            return false;
        for (unsigned i = 0; i < outlines->len && !more; i++) {
            const struct job *outline = outlines->pdata[i];

            if (!access_shows(call->server->access, call->caller, outline))
                continue;
            more = json_array_get_length(jobs) == PAGE_OF_JOBS;

            g_autoptr(Job) job = more ? NULL : jobs_get(spool, outline->key, NULL);
            if (job)
                json_array_add_object_element(jobs, job_object(call, job));
        }
    }

    JsonObject *object = json_object_new();
    json_object_set_array_member(object, "jobs", g_steal_pointer(&jobs));
    json_object_set_boolean_member(object, "more", more);
    return call_answer(call, SOUP_STATUS_OK, object);
}

static bool show_job(struct call *call, GError **error)
{
    g_autoptr(Job) job = call_find_job(call, call_word(call, 0), error);
    g_autoptr(GPtrArray) datasets = job ? call_datasets(call, job, error) : NULL;

    if (!datasets)
        return false;

    JsonObject *object = job_object(call, job);
    JsonArray *array = json_array_new();
    for (unsigned i = 0; i < datasets->len; i++) {
        const struct dataset *dataset = datasets->pdata[i];
        JsonObject *entry =
            object_of(describe_dataset(call->server->spool, job, dataset, NULL, NULL));

        json_object_set_string_member(entry, "datatype",
                                      attrs_get_or(dataset->attrs, "DATATYPE", "LINE"));
        json_array_add_object_element(array, entry);
    }
    json_object_set_array_member(object, "datasets", array);
    return call_answer(call, SOUP_STATUS_OK, object);
}

const struct route queue_routes[] = {
    {"GET", "/api/jobs", list_jobs},
    {"GET", "/api/jobs/*", show_job},
    {0},
};
