#include "spool/queue/datasets.h"

#include <fcntl.h>

#define DATASETS_SELECT                                                                            \
    "SELECT key, job, number, segment, sysout, open, incomplete, records, bytes, pages, created, " \
    "attrs FROM datasets "
#define OUTPUTS_SELECT                                                                             \
    "SELECT o.key, dataset, grp, done, d.attrs || o.attrs, checkpoint FROM outputs o "             \
    "JOIN datasets d ON d.key = dataset "

struct removal {
    struct spool *spool;
    int64_t key;
    uint64_t size;
};

void dataset_free(struct dataset *dataset)
{
    if (!dataset)
        return;
    fanfold_attrs_free(dataset->attrs);
    g_free(dataset);
}

void output_free(struct output *output)
{
    if (!output)
        return;
    fanfold_attrs_free(output->attrs);
    g_bytes_unref(output->checkpoint);
    g_free(output);
}

char *dataset_name(const struct job *job, const struct dataset *dataset)
{
    g_autofree char *user = g_strdelimit(g_ascii_strup(job->owner, -1), ".", '_');

    /* A '*' would read as a wildcard. MVS marks a user who is nobody with '+'. */
    return g_strdup_printf("%s.%s.%s.D%07u.%s", g_strdelimit(user, "*", '+'), job->name, job->id,
                           dataset->number, attrs_get_or(dataset->attrs, "DSNAME", "?"));
}

static void *dataset_load(struct row *row)
{
    struct dataset *dataset = g_new(struct dataset, 1);

    *dataset = (struct dataset){
        .key = row_number(row, 0),
        .job = row_number(row, 1),
        .number = (uint32_t)row_number(row, 2),
        .segment = (uint32_t)row_number(row, 3),
        .sysout = row_number(row, 4),
        .open = row_number(row, 5),
        .incomplete = row_number(row, 6),
        .records = (uint64_t)row_number(row, 7),
        .bytes = (uint64_t)row_number(row, 8),
        .pages = (uint64_t)row_number(row, 9),
        .created = row_number(row, 10),
        .attrs = attrs_from_plain_text(row_text(row, 11)),
    };
    return dataset;
}

/* The query joins the two texts of attributes, and of two with one name the later counts. */
static void *output_load(struct row *row)
{
    struct output *output = g_new(struct output, 1);

    *output = (struct output){
        .key = row_number(row, 0),
        .dataset = row_number(row, 1),
        .group = row_number(row, 2),
        .done = row_number(row, 3),
        .attrs = attrs_from_plain_text(row_text(row, 4)),
        .checkpoint = row_bytes(row, 5),
    };
    return output;
}

static void take_live_counts(void *data, void *context)
{
    struct dataset *dataset = data;
    const struct spool *spool = context;
    const struct dataset_counts *counts = g_hash_table_lookup(spool->writers, &dataset->key);

    if (!counts)
        return;
    dataset->records = counts->records;
    dataset->bytes = counts->bytes;
    dataset->pages = counts->pages;
}

struct dataset *datasets_get(struct spool *spool, int64_t key, GError **error)
{
    store_begin(spool->store);

    struct dataset *dataset =
        store_read_row(spool->store, SQL(DATASETS_SELECT "WHERE key = ?", SQL_NUMBER(key)),
                       dataset_load, "the data set", error);
    if (dataset)
        take_live_counts(dataset, spool);
    store_commit(spool->store, NULL);
    return dataset;
}

GPtrArray *datasets_of_job(struct spool *spool, int64_t job, GError **error)
{
    store_begin(spool->store);

    g_autoptr(GPtrArray) datasets =
        store_rows(spool->store, SQL(DATASETS_SELECT "WHERE job = ? ORDER BY key", SQL_NUMBER(job)),
                   dataset_load, (GDestroyNotify)dataset_free);
    g_ptr_array_foreach(datasets, take_live_counts, spool);
    return store_commit(spool->store, error) ? g_steal_pointer(&datasets) : NULL;
}

int datasets_open(struct spool *spool, int64_t key, GError **error)
{
    return store_open_file(spool->store, key, O_RDONLY, error);
}

static GPtrArray *read_outputs(struct spool *spool, const char *sql, int64_t key, GError **error)
{
    return store_read_rows(spool->store, SQL(sql, SQL_NUMBER(key)), output_load,
                           (GDestroyNotify)output_free, error);
}

GPtrArray *outputs_of_group(struct spool *spool, int64_t group, GError **error)
{
    return read_outputs(spool, OUTPUTS_SELECT "WHERE grp = ? ORDER BY dataset, o.key", group,
                        error);
}

GPtrArray *outputs_of_dataset(struct spool *spool, int64_t dataset, GError **error)
{
    return read_outputs(spool, OUTPUTS_SELECT "WHERE dataset = ? ORDER BY o.key", dataset, error);
}

GPtrArray *outputs_unqueued(struct spool *spool, int64_t job, GError **error)
{
    return read_outputs(spool, OUTPUTS_SELECT "WHERE job = ? AND +grp = 0 ORDER BY dataset, o.key",
                        job, error);
}

static void note_removal(void *data)
{
    const struct removal *removal = data;
    struct dataset_counts *counts = g_hash_table_lookup(removal->spool->writers, &removal->key);

    removal->spool->bytes -= removal->size;
    if (counts)
        counts->removed = true;
    events_publish(removal->spool->events,
                   &(struct event){.kind = EVENT_WRITTEN, .dataset = removal->key});
}

void datasets_remove(struct spool *spool, int64_t key)
{
    struct removal *removal = g_new(struct removal, 1);
    const int64_t size =
        store_number(spool->store, SQL("SELECT bytes + 2 * records FROM datasets WHERE key = ?",
                                       SQL_NUMBER(key)));

    *removal = (struct removal){spool, key, (uint64_t)size};
    store_run(spool->store, SQL("DELETE FROM outputs WHERE dataset = ?", SQL_NUMBER(key)));
    store_run(spool->store, SQL("DELETE FROM datasets WHERE key = ?", SQL_NUMBER(key)));
    store_remove_file(spool->store, key);
    store_on_commit(spool->store, note_removal, removal, g_free);
}
