/* The reader's tables in the catalogue. */
#include "spool/jcl/jobs/catalogue.h"

#include "lib/symbols.h"

static void free_member(void *data)
{
    struct kept_member *member = data;

    g_free(member->library);
    g_free(member->text);
    g_free(member);
}

struct jcl_job *jcl_job_new(void)
{
    struct jcl_job *job = g_new0(struct jcl_job, 1);

    job->passed = symbols_new();
    job->system = symbols_new();
    job->members = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, free_member);
    return job;
}

void jcl_job_free(struct jcl_job *job)
{
    g_free(job->correlator);
    g_free(job->notify);
    g_free(job->deck_name);
    g_hash_table_unref(job->passed);
    g_hash_table_unref(job->system);
    g_hash_table_unref(job->members);
    g_free(job);
}

struct kept_member *jcl_job_keep_member(struct jcl_job *job, const char *name, char *library,
                                        char *text)
{
    struct kept_member *member = g_new(struct kept_member, 1);

    *member = (struct kept_member){library, text};
    g_hash_table_insert(job->members, g_strdup(name), member);
    return member;
}

/* ---- Symbols, as a line of NAME=value each ---- */

static void add_line(void *name, void *value, void *text)
{
    g_string_append_printf(text, "%s=%s\n", (char *)name, (char *)value);
}

static char *symbols_to_text(GHashTable *symbols)
{
    GString *text = g_string_new(NULL);

    g_hash_table_foreach(symbols, add_line, text);
    return g_string_free(text, false);
}

static void symbols_from_text(GHashTable *symbols, const char *text)
{
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);

    for (unsigned i = 0; lines[i]; i++) {
        g_auto(GStrv) pair = g_strsplit(lines[i], "=", 2);
        if (pair[0] && pair[1])
            symbols_set(symbols, pair[0], pair[1]);
    }
}

/* ---- Jobs ---- */

static void *load_job(struct row *row)
{
    struct jcl_job *job = jcl_job_new();

    job->job = row_number(row, 0);
    job->phase = row_number(row, 1);
    job->correlator = g_strdup(row_text(row, 2));
    job->notify = g_strdup(row_text(row, 3));
    job->generation = row_number(row, 4);
    job->deck_name = g_strdup(row_text(row, 5));
    job->first_line = row_number(row, 6);
    job->class = (char)row_number(row, 7);
    job->msgclass = (char)row_number(row, 8);
    symbols_from_text(job->passed, row_text(row, 9));
    symbols_from_text(job->system, row_text(row, 10));
    return job;
}

static void *load_member(struct row *row)
{
    return g_strdupv(
        (char **)(const char *[]){row_text(row, 0), row_text(row, 1), row_text(row, 2), NULL});
}

struct jcl_job *catalogue_get(struct jcl *jcl, int64_t key, GError **error)
{
    struct store *store = jcl->spool->store;
    g_autoptr(JclJob) job = store_read_row(
        store,
        SQL("SELECT job, phase, correlator, notify, generation, deck, first_line, class,"
            " msgclass, passed, system FROM jcl_jobs WHERE job = ?",
            SQL_NUMBER(key)),
        load_job, "the job", error);

    if (!job)
        return NULL;

    g_autoptr(GPtrArray) members = store_read_rows(
        store, SQL("SELECT name, library, text FROM jcl_members WHERE job = ?", SQL_NUMBER(key)),
        load_member, (GDestroyNotify)g_strfreev, error);
    if (!members)
        return NULL;
    for (unsigned i = 0; i < members->len; i++) {
        char **columns = members->pdata[i];
        jcl_job_keep_member(job, columns[0], g_strdup(columns[1]), g_strdup(columns[2]));
    }
    return g_steal_pointer(&job);
}

void catalogue_put(struct jcl *jcl, const struct jcl_job *job)
{
    struct store *store = jcl->spool->store;
    g_autofree char *passed = symbols_to_text(job->passed), *system = symbols_to_text(job->system);
    GHashTableIter iterator;
    void *name, *value;

    if (!store_number(store,
                      SQL("SELECT 1 FROM jobs WHERE key = ? AND state < 2", SQL_NUMBER(job->job))))
        store_fail(store, FANFOLD_CANCELLED, "the job has been purged");
    store_run(store,
              SQL("REPLACE INTO jcl_jobs VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                  SQL_NUMBER(job->job), SQL_NUMBER(job->phase), SQL_TEXT(job->correlator),
                  SQL_TEXT(job->notify), SQL_NUMBER(job->generation), SQL_TEXT(job->deck_name),
                  SQL_NUMBER(job->first_line), SQL_NUMBER(job->class), SQL_NUMBER(job->msgclass),
                  SQL_TEXT(passed), SQL_TEXT(system)));

    g_hash_table_iter_init(&iterator, job->members);
    while (job->phase == PHASE_CONVERTED && g_hash_table_iter_next(&iterator, &name, &value)) {
        const struct kept_member *member = value;
        store_run(store, SQL("REPLACE INTO jcl_members VALUES (?, ?, ?, ?)", SQL_NUMBER(job->job),
                             SQL_TEXT(name), SQL_TEXT(member->library), SQL_TEXT(member->text)));
    }
}

GArray *catalogue_unended(struct jcl *jcl)
{
    return store_keys(jcl->spool->store,
                      SQL("SELECT key FROM jobs CROSS JOIN jcl_jobs ON job = key WHERE state < 2"));
}

GArray *catalogue_to_convert(struct jcl *jcl)
{
    return store_keys(jcl->spool->store, SQL("SELECT job FROM jcl_jobs CROSS JOIN jobs ON key = job"
                                             " WHERE phase = 0 AND state = 0 AND held = 0"));
}

static void *load_candidate(struct row *row)
{
    return g_memdup2((int64_t[]){row_number(row, 0), row_number(row, 1)}, 2 * sizeof(int64_t));
}

/* A look into the index for each class, so the cost does not grow with the queue. */
int64_t catalogue_next(struct jcl *jcl, const char *classes)
{
    struct store *store = jcl->spool->store;
    int64_t best = 0, priority = -1;

    store_begin(store);
    for (; *classes; classes++) {
        g_autofree int64_t *found = store_row(
            store,
            SQL("SELECT key, priority FROM jobs INDEXED BY jobs_waiting CROSS JOIN jcl_jobs"
                " ON job = key WHERE jobs.class = ? AND state = 0 AND held = 0 AND phase = 1"
                " ORDER BY priority DESC, key LIMIT 1",
                SQL_NUMBER(*classes)),
            load_candidate);

        if (found && (found[1] > priority || (found[1] == priority && found[0] < best))) {
            best = found[0];
            priority = found[1];
        }
    }
    return store_commit(store, NULL) ? best : 0;
}

/* ---- Correlators ---- */

char *jcl_correlator(struct jcl *jcl, int64_t job)
{
    return store_read_row(jcl->spool->store,
                          SQL("SELECT correlator FROM jcl_jobs WHERE job = ?", SQL_NUMBER(job)),
                          row_load_text, "the job", NULL);
}

int64_t jcl_find_correlator(struct jcl *jcl, const char *correlator)
{
    g_autoptr(GArray) keys =
        store_keys(jcl->spool->store,
                   SQL("SELECT job FROM jcl_jobs WHERE correlator = ?", SQL_TEXT(correlator)));

    return keys->len ? g_array_index(keys, int64_t, 0) : 0;
}

/* ---- Steps ---- */

void catalogue_put_step(struct jcl *jcl, int64_t job, const struct jcl_step *step)
{
    store_run(jcl->spool->store,
              SQL("REPLACE INTO jcl_steps SELECT key, ?, ?, ?, ?, ?, ?, ? FROM jobs WHERE key = ?",
                  SQL_NUMBER(step->number), SQL_TEXT(step->name), SQL_TEXT(step->procstep),
                  SQL_TEXT(step->program), SQL_TEXT(step->completion), SQL_NUMBER(step->started),
                  SQL_NUMBER(step->ended), SQL_NUMBER(job)));
}

static void *load_step(struct row *row)
{
    struct jcl_step *step = g_new(struct jcl_step, 1);

    *step = (struct jcl_step){
        row_number(row, 0),         g_strdup(row_text(row, 1)), g_strdup(row_text(row, 2)),
        g_strdup(row_text(row, 3)), g_strdup(row_text(row, 4)), row_number(row, 5),
        row_number(row, 6),
    };
    return step;
}

static void free_step(void *data)
{
    struct jcl_step *step = data;

    g_free((char *)step->name);
    g_free((char *)step->procstep);
    g_free((char *)step->program);
    g_free((char *)step->completion);
    g_free(step);
}

GPtrArray *jcl_steps(struct jcl *jcl, int64_t job, GError **error)
{
    return store_read_rows(jcl->spool->store,
                           SQL("SELECT number, name, procstep, program, completion, started, ended"
                               " FROM jcl_steps WHERE job = ? ORDER BY number",
                               SQL_NUMBER(job)),
                           load_step, free_step, error);
}
