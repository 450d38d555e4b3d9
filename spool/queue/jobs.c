#include "spool/queue/jobs.h"

#include <string.h>

#define MOST_JOB_NUMBER 9999999
#define PAGE_OF_JOBS 500
#define JOBS_SELECT                                                                                \
    "SELECT key, number, type, name, owner, origin, tag, class, priority, state, recovery, held, " \
    "abnormal, retcode, submitted, started, ended, nonce, attrs FROM jobs "

static const char *const type_names[] = {"JOB", "STC", "TSU"};

void job_free(struct job *job)
{
    if (!job)
        return;
    g_free(job->name);
    g_free(job->owner);
    g_free(job->origin);
    g_free(job->tag);
    g_free(job->retcode);
    fanfold_attrs_free(job->attrs);
    g_free(job);
}

const char *job_state_name(enum job_state state)
{
    static const char *const names[] = {"INPUT", "ACTIVE", "OUTPUT"};

    return names[state];
}

void job_format_id(char id[9], enum job_type type, uint32_t number)
{
    g_snprintf(id, 9, number <= 99999 ? "%s%05u" : "%.1s%07u", type_names[type], number);
}

struct event job_event(const struct job *job, enum event_kind kind)
{
    return (struct event){.kind = kind,
                          .job = job->key,
                          .job_id = job->id,
                          .job_name = job->name,
                          .owner = job->owner};
}

static void *job_load(struct row *row)
{
    struct job *job = g_new(struct job, 1);

    *job = (struct job){
        .key = row_number(row, 0),
        .number = (uint32_t)row_number(row, 1),
        .type = (enum job_type)row_number(row, 2),
        .name = g_strdup(row_text(row, 3)),
        .owner = g_strdup(row_text(row, 4)),
        .origin = g_strdup(row_text(row, 5)),
        .tag = g_strdup(row_text(row, 6)),
        .class = (char)row_number(row, 7),
        .priority = (int)row_number(row, 8),
        .state = (enum job_state)row_number(row, 9),
        .recovery = (enum job_recovery)row_number(row, 10),
        .held = row_number(row, 11),
        .abnormal = row_number(row, 12),
        .retcode = g_strdup(row_text(row, 13)),
        .submitted = row_number(row, 14),
        .started = row_number(row, 15),
        .ended = row_number(row, 16),
        .nonce = (uint64_t)row_number(row, 17),
        .attrs = attrs_from_plain_text(row_text(row, 18)),
    };
    job_format_id(job->id, job->type, job->number);
    return job;
}

static int64_t take_number(struct store *store)
{
    int64_t number = store_number(store, SQL("SELECT last_job FROM spool"));

    for (int64_t tried = 0; tried < MOST_JOB_NUMBER; tried++) {
        number = number % MOST_JOB_NUMBER + 1;
        if (!store_number(store, SQL("SELECT 1 FROM jobs WHERE number = ?", SQL_NUMBER(number)))) {
            store_run(store, SQL("UPDATE spool SET last_job = ?", SQL_NUMBER(number)));
            return number;
        }
    }
    store_fail(store, FANFOLD_NO_SPACE, "all %d job numbers are in use; purge some jobs",
               MOST_JOB_NUMBER);
    return 0;
}

struct job *jobs_create(struct spool *spool, const struct job *model, GError **error)
{
    g_autofree char *attrs = attrs_to_text(model->attrs);
    const int64_t now = g_get_real_time();

    store_begin(spool->store);

    const int64_t number = take_number(spool->store);
    const int64_t key = store_insert(
        spool->store,
        SQL("INSERT INTO jobs (number, type, name, owner, origin, tag, class, priority, state,"
            " recovery, held, submitted, started, attrs, nonce)"
            " VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, random())",
            SQL_NUMBER(number), SQL_NUMBER(model->type), SQL_TEXT(model->name),
            SQL_TEXT(model->owner), SQL_TEXT(model->origin), SQL_TEXT(model->tag),
            SQL_NUMBER(model->class ? model->class : 'A'), SQL_NUMBER(model->priority),
            SQL_NUMBER(model->state), SQL_NUMBER(model->recovery), SQL_NUMBER(model->held),
            SQL_NUMBER(now), SQL_NUMBER(model->state == JOB_INPUT ? 0 : now), SQL_TEXT(attrs)));
    g_autoptr(Job) job = jobs_get(spool, key, NULL);
    if (job) {
        const struct event event = job_event(job, EVENT_JOB_CREATED);

        spool_announce(spool, &event);
    }
    return store_commit(spool->store, error) ? g_steal_pointer(&job) : NULL;
}

struct job *jobs_get(struct spool *spool, int64_t key, GError **error)
{
    return store_read_row(spool->store, SQL(JOBS_SELECT "WHERE key = ?", SQL_NUMBER(key)), job_load,
                          "the job", error);
}

struct job *jobs_find(struct spool *spool, const char *id, GError **error)
{
    const size_t letters = strspn(id, G_CSET_A_2_Z G_CSET_a_2_z);
    int type = -1;
    guint64 number;

    for (size_t i = 0; letters > 0 && i < G_N_ELEMENTS(type_names); i++)
        if (g_ascii_strncasecmp(id, type_names[i], letters) == 0)
            type = (int)i;
    if ((letters > 0 && type < 0) ||
        !g_ascii_string_to_unsigned(id + letters, 10, 0, MOST_JOB_NUMBER, &number, NULL)) {
        error_set(error, FANFOLD_NOT_FOUND, "%.40s is not a job id, such as JOB00042", id);
        return NULL;
    }
    return store_read_row(spool->store,
                          SQL(JOBS_SELECT "WHERE number = ? AND ? IN (type, -1)",
                              SQL_NUMBER(number), SQL_NUMBER(type)),
                          job_load, id, error);
}

/* For GLOB, where '[' too has a meaning. */
static char *glob_of(const char *pattern)
{
    if (!pattern)
        return NULL;

    g_autofree char *upper = g_ascii_strup(pattern, -1);
    GString *glob = g_string_new(upper);
    g_string_replace(glob, "[", "[[]", 0);
    return g_string_free(glob, FALSE);
}

GPtrArray *jobs_list(struct spool *spool, const struct job_filter *filter, GError **error)
{
    g_autofree char *name = glob_of(filter->name), *owner = glob_of(filter->owner);
    const bool not_ended = filter->states && !(filter->states & 1 << JOB_OUTPUT);
    const int64_t after = filter->after || !filter->newest_first ? filter->after : INT64_MAX;

    /* SQLite picks an index when it prepares, so what picks one cannot be left to a value. */
    g_autofree char *sql = g_strconcat(
        JOBS_SELECT "WHERE (?1 IS NULL OR name GLOB ?1) AND (?2 IS NULL OR upper(owner) GLOB ?2)"
                    " AND iif(?3 IS NULL, origin IS NOT 'syslog', origin = ?3)"
                    " AND ?5 >> type & 1 AND ?6 >> state & 1 AND +number BETWEEN ?7 AND ?8",
        filter->tag ? " AND tag = ?4" : "", not_ended ? " AND state < 2" : "",
        filter->first_number && filter->first_number == filter->last_number ? " AND number = ?7"
                                                                            : "",
        filter->newest_first ? " AND key < ?9 ORDER BY key DESC" : " AND key > ?9 ORDER BY key",
        " LIMIT ?10", NULL);
    return store_read_rows(
        spool->store,
        SQL(sql, SQL_TEXT(name), SQL_TEXT(owner), SQL_TEXT(filter->origin), SQL_TEXT(filter->tag),
            SQL_NUMBER(filter->types ? filter->types : ~0U),
            SQL_NUMBER(filter->states ? filter->states : ~0U), SQL_NUMBER(filter->first_number),
            SQL_NUMBER(filter->last_number ? filter->last_number : MOST_JOB_NUMBER),
            SQL_NUMBER(after), SQL_NUMBER(filter->most ? filter->most : PAGE_OF_JOBS)),
        job_load, (GDestroyNotify)job_free, error);
}

bool jobs_update(struct spool *spool, const struct job *job, unsigned fields, GError **error)
{
    g_autofree char *attrs = fields & JOB_ATTRS ? attrs_to_text(job->attrs) : NULL;
    const struct {
        enum job_fields field;
        const char *sql;
        struct sql_value value;
    } changes[] = {
        {JOB_NAME, "UPDATE jobs SET name = ? WHERE key = ?", SQL_TEXT(job->name)},
        {JOB_CLASS, "UPDATE jobs SET class = ? WHERE key = ?", SQL_NUMBER(job->class)},
        {JOB_PRIORITY, "UPDATE jobs SET priority = ? WHERE key = ?", SQL_NUMBER(job->priority)},
        {JOB_STATE, "UPDATE jobs SET state = 1, started = ? WHERE key = ? AND state = 0",
         SQL_NUMBER(g_get_real_time())},
        {JOB_HELD, "UPDATE jobs SET held = ? WHERE key = ?", SQL_NUMBER(job->held)},
        {JOB_HELD, "UPDATE groups SET job_held = ? WHERE job = ?", SQL_NUMBER(job->held)},
        {JOB_ATTRS, "UPDATE jobs SET attrs = ? WHERE key = ?", SQL_TEXT(attrs)},
        {JOB_RECOVERY, "UPDATE jobs SET recovery = ? WHERE key = ?", SQL_NUMBER(job->recovery)},
        {JOB_TAG, "UPDATE jobs SET tag = ? WHERE key = ?", SQL_TEXT(job->tag)},
    };

    store_begin(spool->store);
    for (size_t i = 0; i < G_N_ELEMENTS(changes); i++)
        if (fields & changes[i].field)
            store_run(spool->store, SQL(changes[i].sql, changes[i].value, SQL_NUMBER(job->key)));

    g_autoptr(Job) changed = jobs_get(spool, job->key, error);
    if (changed) {
        const struct event event = job_event(changed, EVENT_JOB_CHANGED);

        spool_announce(spool, &event);
    }
    return store_commit(spool->store, error) && changed;
}
