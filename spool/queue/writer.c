#include "spool/queue/writer.h"

#include "lib/blocks.h"
#include "lib/io.h"
#include "spool/queue/groups.h"
#include "spool/queue/page-count.h"

#include <fanfold/sysout.h>
#include <fcntl.h>
#include <inttypes.h>
#include <unistd.h>

/* Limits on size are checked, and counts shown, each time this much has been put. */
#define CHECK_BYTES 16384
#define ROOM_CHECK_BYTES ((uint64_t)2 * 1024 * 1024)
#define MOST_DATASETS 9999999

/* The data set under way: all of the output, or one SEGMENT of it. */
struct part {
    struct dataset_counts shown;
    int fd;
    struct block_writer *blocks;
    uint64_t records, bytes, pages;
    uint64_t catalogued; /* its size as the catalogue has it */
    uint64_t job_size;   /* of the rest of its job */
    uint64_t next_room_check;
    bool failed; /* the file may end in a torn block */
};

struct writer {
    struct spool *spool;
    int64_t job;
    bool sysout;
    struct fanfold_attrs *own;   /* as given */
    struct fanfold_attrs *attrs; /* with the job's and the standard ones */
    GPtrArray *outputs;          /* the attributes of each, as text */
    struct page_count page_count;
    uint64_t records, most_records, pages;
    uint64_t segment_pages;
    uint32_t segment;
    struct part part;
};

static uint64_t part_size(const struct part *part)
{
    return dataset_size(part->records, part->bytes);
}

static uint64_t shown_size(const struct part *part)
{
    return dataset_size(part->shown.records, part->shown.bytes);
}

static void show_counts(struct writer *writer)
{
    struct part *part = &writer->part;

    writer->spool->bytes += part_size(part) - shown_size(part);
    part->shown.records = part->records;
    part->shown.bytes = part->bytes;
    part->shown.pages = part->pages;
}

/* ---- Attributes ---- */

static void fill_standard_attrs(struct fanfold_attrs *attrs)
{
    static const char *const controls[] = {"NONE", "ASA", "MACHINE"};
    static const char *const standard[][2] = {
        {"DDNAME", "SYSPRINT"}, {"RECFM", "VB"}, {"ENCODING", "UTF-8"}};
    enum carriage_kind kind = CARRIAGE_NONE;

    carriage_kind_given(attrs, &kind);
    fanfold_attrs_set_plain(attrs, "CC", controls[kind]);
    for (size_t i = 0; i < G_N_ELEMENTS(standard); i++)
        if (!fanfold_attrs_get(attrs, standard[i][0]))
            fanfold_attrs_set_plain(attrs, standard[i][0], standard[i][1]);
}

/* Copies those attributes that describe the data, or else all the others. */
static void copy_scope(struct fanfold_attrs *to, const struct fanfold_attrs *from, bool data)
{
    const char *name;

    for (size_t i = 0; (name = fanfold_attrs_name(from, i)); i++) {
        const struct fanfold_attr_info *info = fanfold_attr_find(name);

        if ((info && info->scope == FANFOLD_ATTR_DATA) == data)
            fanfold_attrs_set_plain(to, name, fanfold_attrs_get(from, name));
    }
}

static void add_output(struct writer *writer, const struct fanfold_attrs *statement)
{
    g_autoptr(FanfoldAttrs) attrs = fanfold_attrs_new();

    copy_scope(attrs, writer->attrs, false);
    copy_scope(attrs, statement, false);
    copy_scope(attrs, writer->own, false);
    if (!fanfold_attrs_get(attrs, "CLASS"))
        fanfold_attrs_set_plain(attrs, "CLASS",
                                attrs_get_or(writer->spool->defaults, "CLASS", "A"));
    fanfold_attrs_fill(
        attrs, g_hash_table_lookup(writer->spool->classes, fanfold_attrs_get(attrs, "CLASS")));
    g_ptr_array_add(writer->outputs, attrs_to_text(attrs));
}

static void insert_outputs(struct writer *writer, int64_t dataset)
{
    for (unsigned i = 0; i < writer->outputs->len; i++)
        store_run(writer->spool->store,
                  SQL("INSERT INTO outputs (dataset, attrs) VALUES (?, ?)", SQL_NUMBER(dataset),
                      SQL_TEXT(writer->outputs->pdata[i])));
}

/* ---- Parts ---- */

static void attach_part(struct writer *writer, int64_t key)
{
    struct spool *spool = writer->spool;

    store_begin(spool->store);
    writer->part.shown.key = key;
    g_hash_table_insert(spool->writers, &writer->part.shown.key, &writer->part.shown);
    writer->part.job_size = (uint64_t)store_number(
        spool->store, SQL("SELECT size FROM jobs WHERE key = ?", SQL_NUMBER(writer->job)));
    store_commit(spool->store, NULL);
}

static void detach_part(struct writer *writer)
{
    struct part *part = &writer->part;
    struct spool *spool = writer->spool;

    store_begin(spool->store);
    g_hash_table_remove(spool->writers, &part->shown.key);
    store_commit(spool->store, NULL);
    spool->bytes -= shown_size(part) - part->catalogued;
    block_writer_free(part->blocks);
    io_close(&part->fd);
    *part = (struct part){.fd = -1};
}

static bool check_quota(const struct writer *writer, GError **error)
{
    const struct spool *spool = writer->spool;

    if (spool->most_bytes && spool->bytes > spool->most_bytes)
        return fail(error, FANFOLD_NO_SPACE,
                    "the spool is full: it may hold %" PRIu64 " bytes (SPOOLDEF QUOTA)",
                    spool->most_bytes);
    return true;
}

/* The row comes before the file, so a file with no row is always litter. */
static bool begin_part(struct writer *writer, GError **error)
{
    struct store *store = writer->spool->store;
    g_autofree char *attrs = attrs_to_text(writer->attrs);

    if (!check_quota(writer, error) || !store_check_room(store, error))
        return false;
    store_begin(store);
    if (!store_run(store, SQL("UPDATE jobs SET datasets = datasets % ? + 1"
                              " WHERE key = ? AND state < 2",
                              SQL_NUMBER(MOST_DATASETS), SQL_NUMBER(writer->job))))
        store_fail(store, FANFOLD_CANCELLED, "the job has ended or been purged");

    const int64_t key = store_insert(
        store, SQL("INSERT INTO datasets (job, number, segment, sysout, created, attrs)"
                   " SELECT key, datasets, ?, ?, ?, ? FROM jobs WHERE key = ?",
                   SQL_NUMBER(writer->segment), SQL_NUMBER(writer->sysout),
                   SQL_NUMBER(g_get_real_time()), SQL_TEXT(attrs), SQL_NUMBER(writer->job)));
    insert_outputs(writer, key);
    attach_part(writer, key);
    if (!store_commit(store, error))
        return false;

    if ((writer->part.fd = store_open_file(store, key, O_RDWR | O_CREAT | O_TRUNC, error)) < 0)
        return false;
    writer->part.blocks = block_writer_new(writer->part.fd, "the spool");
    return true;
}

/* Takes the part's counts from its file, after cutting that back to its sound blocks. */
static bool recover_part(struct writer *writer, GError **error)
{
    struct part *part = &writer->part;
    struct stored_record record;

    block_writer_free(part->blocks);
    if (!(part->blocks = block_writer_recover(part->fd, "the spool", error)))
        return false;

    g_autoptr(RecordReader) reader = record_reader_new(fcntl(part->fd, F_DUPFD_CLOEXEC, 0));
    part->records = block_writer_records(part->blocks);
    part->bytes = part->pages = 0;
    page_count_clear(&writer->page_count);
    page_count_start(&writer->page_count, writer->attrs);
    while (record_reader_next(reader, &record, NULL) == FANFOLD_OK) {
        part->bytes += record.length;
        part->pages += page_count_step(&writer->page_count, record.data, record.length);
    }
    part->failed = false;
    show_counts(writer);
    return true;
}

/* Inside a transaction. */
static void store_counts(struct writer *writer)
{
    const struct part *part = &writer->part;
    struct store *store = writer->spool->store;

    if (!store_run(store, SQL("UPDATE datasets SET records = ?, bytes = ?, pages = ? WHERE key = ?",
                              SQL_NUMBER(part->records), SQL_NUMBER(part->bytes),
                              SQL_NUMBER(part->pages), SQL_NUMBER(part->shown.key))))
        store_fail(store, FANFOLD_CANCELLED, "the job has been purged");
    store_run(store, SQL("UPDATE jobs SET size = size + ? WHERE key = ?",
                         SQL_NUMBER(part_size(part) - part->catalogued), SQL_NUMBER(writer->job)));
}

static void announce_written(struct writer *writer)
{
    spool_announce(writer->spool, &(struct event){.kind = EVENT_WRITTEN,
                                                  .job = writer->job,
                                                  .dataset = writer->part.shown.key});
}

/* The data is on disk before the catalogue can say that it is whole. */
static bool end_part(struct writer *writer, unsigned flags, GError **error)
{
    struct part *part = &writer->part;
    struct spool *spool = writer->spool;
    const int64_t key = part->shown.key;

    if (part->failed)
        flags |= WRITER_INCOMPLETE;
    if ((part->failed && !recover_part(writer, error)) ||
        !block_writer_finish(part->blocks, error) ||
        !store_sync_file(spool->store, key, part->fd, error)) {
        part->failed = true;
        return false;
    }
    show_counts(writer);

    store_begin(spool->store);
    store_counts(writer);
    store_run(spool->store, SQL("UPDATE datasets SET open = 0, incomplete = ? WHERE key = ?",
                                SQL_NUMBER(!!(flags & WRITER_INCOMPLETE)), SQL_NUMBER(key)));
    announce_written(writer);
    if (flags & WRITER_SPIN) {
        g_autoptr(Job) job = jobs_get(spool, writer->job, NULL);
        g_autoptr(GPtrArray) outputs = outputs_of_dataset(spool, key, NULL);

        if (job)
            groups_build(spool, job, outputs);
    }
    if (!store_commit(spool->store, error))
        return false;
    part->catalogued = part_size(part);
    detach_part(writer);
    return !(flags & WRITER_SPIN) || store_sync(spool->store, error);
}

/* ---- The writer ---- */

static struct writer *writer_new(struct spool *spool, int64_t job, struct fanfold_attrs *attrs)
{
    struct writer *writer = g_new(struct writer, 1);

    *writer = (struct writer){
        .spool = spool,
        .job = job,
        .attrs = attrs,
        .outputs = g_ptr_array_new_with_free_func(g_free),
        .most_records = (uint64_t)fanfold_attrs_number(attrs, "OUTLIM", 0),
        .part.fd = -1,
    };
    page_count_start(&writer->page_count, attrs);
    return writer;
}

struct writer *writer_open(struct spool *spool, int64_t key, const struct fanfold_attrs *attrs,
                           unsigned flags, GError **error)
{
    g_autoptr(Job) job = jobs_get(spool, key, error);

    if (!job)
        return NULL;

    struct fanfold_attrs *all = fanfold_attrs_copy(attrs);
    fanfold_attrs_fill(all, job->attrs);
    fill_standard_attrs(all);

    g_autoptr(Writer) writer = writer_new(spool, key, all);
    writer->own = fanfold_attrs_copy(attrs);
    writer->sysout = !(flags & WRITER_INPUT);
    if (writer->sysout)
        add_output(writer, NULL);
    /* A segment of page-mode data would lack the resources that came before it. */
    if (writer->sysout && !attrs_need_page_mode(all))
        writer->segment_pages = (uint64_t)fanfold_attrs_number(all, "SEGMENT", 0);
    writer->segment = writer->segment_pages ? 1 : 0;
    return begin_part(writer, error) ? g_steal_pointer(&writer) : NULL;
}

struct writer *writer_reopen(struct spool *spool, int64_t key, GError **error)
{
    g_autoptr(Writer) writer = NULL;

    store_begin(spool->store);

    g_autoptr(Dataset) dataset = datasets_get(spool, key, error);
    if (dataset && (!dataset->open || g_hash_table_contains(spool->writers, &key))) {
        error_set(error, FANFOLD_BUSY, "the data set is closed, or has a writer");
    } else if (dataset) {
        writer = writer_new(spool, dataset->job, g_steal_pointer(&dataset->attrs));
        writer->sysout = dataset->sysout;
        writer->part.shown.records = dataset->records;
        writer->part.shown.bytes = dataset->bytes;
        writer->part.catalogued = shown_size(&writer->part);
        attach_part(writer, key);
        writer->part.job_size -= writer->part.catalogued;
    }
    if (!store_commit(spool->store, error) || !writer ||
        (writer->part.fd = store_open_file(spool->store, key, O_RDWR | O_CREAT, error)) < 0 ||
        !recover_part(writer, error))
        return NULL;
    writer->records = writer->part.records;
    return g_steal_pointer(&writer);
}

void writer_free(struct writer *writer)
{
    if (!writer)
        return;
    if (writer->part.blocks && writer_flush(writer, NULL)) {
        store_begin(writer->spool->store);
        store_counts(writer);
        if (store_commit(writer->spool->store, NULL))
            writer->part.catalogued = part_size(&writer->part);
    }
    detach_part(writer);
    page_count_clear(&writer->page_count);
    fanfold_attrs_free(writer->own);
    fanfold_attrs_free(writer->attrs);
    g_ptr_array_unref(writer->outputs);
    g_free(writer);
}

int64_t writer_dataset(const struct writer *writer)
{
    return writer->part.shown.key;
}

uint64_t writer_pages(const struct writer *writer)
{
    return writer->pages;
}

bool writer_set_outputs(struct writer *writer, const struct fanfold_attrs *const *outputs,
                        size_t count, GError **error)
{
    struct store *store = writer->spool->store;

    if (count == 0)
        return true;
    g_ptr_array_set_size(writer->outputs, 0);
    for (size_t i = 0; i < count; i++)
        add_output(writer, outputs[i]);
    store_begin(store);
    store_run(store,
              SQL("DELETE FROM outputs WHERE dataset = ?", SQL_NUMBER(writer_dataset(writer))));
    if (!writer->part.shown.removed)
        insert_outputs(writer, writer_dataset(writer));
    return store_commit(store, error);
}

bool writer_describe(struct writer *writer, const struct fanfold_attrs *attrs, GError **error)
{
    struct store *store = writer->spool->store;

    copy_scope(writer->attrs, attrs, true);

    g_autofree char *text = attrs_to_text(writer->attrs);
    store_begin(store);
    store_run(store, SQL("UPDATE datasets SET attrs = ?1 WHERE key = ?2 AND attrs != ?1",
                         SQL_TEXT(text), SQL_NUMBER(writer_dataset(writer))));
    return store_commit(store, error);
}

static bool check_usable(const struct writer *writer, GError **error)
{
    if (writer->part.shown.removed)
        return fail(error, FANFOLD_CANCELLED, "the job has been purged");
    if (writer->part.failed || !writer->part.blocks)
        return fail(error, FANFOLD_IO, "an earlier write to the spool failed");
    return true;
}

static bool check_space(struct writer *writer, GError **error)
{
    struct part *part = &writer->part;

    show_counts(writer);
    if (!check_quota(writer, error))
        return false;
    if (part_size(part) < part->next_room_check + ROOM_CHECK_BYTES)
        return true;
    part->next_room_check = part_size(part);
    /* Starts the disk early, so that the sync at the end has little left to do. */
    store_start_sync(writer->spool->store, part->fd);
    return store_check_room(writer->spool->store, error);
}

static bool check_limits(struct writer *writer, size_t length, GError **error)
{
    const uint64_t size = part_size(&writer->part) + dataset_size(1, length);
    const uint64_t most = writer->spool->most_job_bytes;

    if (length > FANFOLD_MOST_RECORD_BYTES)
        return fail(error, FANFOLD_LIMIT, "record %" PRIu64 " has %zu bytes; the most is %d",
                    writer->records + 1, length, FANFOLD_MOST_RECORD_BYTES);
    if (writer->most_records && writer->records >= writer->most_records)
        return fail(error, FANFOLD_LIMIT, "%s has more than OUTLIM=%" PRIu64 " records",
                    fanfold_attrs_get(writer->attrs, "DDNAME"), writer->most_records);
    if (most && writer->part.job_size + size > most)
        return fail(error, FANFOLD_LIMIT,
                    "the job is larger than %" PRIu64 " bytes (SPOOLDEF JOBSIZE)", most);
    return size - shown_size(&writer->part) < CHECK_BYTES || check_space(writer, error);
}

bool writer_put(struct writer *writer, const void *record, size_t length, GError **error)
{
    struct part *part = &writer->part;

    if (!check_usable(writer, error) || !check_limits(writer, length, error))
        return false;

    const bool starts_page = page_count_step(&writer->page_count, record, length);
    if (starts_page && writer->segment_pages && part->pages == writer->segment_pages) {
        writer->segment++;
        if (!end_part(writer, WRITER_SPIN, error) || !begin_part(writer, error))
            return false;
    }
    if (!block_writer_put(part->blocks, record, length, error)) {
        part->failed = true;
        return false;
    }
    writer->records++;
    writer->pages += starts_page;
    part->records++;
    part->bytes += length;
    part->pages += starts_page;
    return true;
}

bool writer_flush(struct writer *writer, GError **error)
{
    if (!check_usable(writer, error))
        return false;
    if (!block_writer_flush(writer->part.blocks, error)) {
        writer->part.failed = true;
        return false;
    }
    show_counts(writer);
    announce_written(writer);
    return true;
}

bool writer_sync(struct writer *writer, GError **error)
{
    struct store *store = writer->spool->store;

    return writer_flush(writer, error) &&
           store_sync_file(store, writer_dataset(writer), writer->part.fd, error) &&
           store_sync(store, error);
}

bool writer_close(struct writer *writer, unsigned flags, GError **error)
{
    const bool spins = writer->segment_pages || attrs_is(writer->attrs, "FREE", "CLOSE");
    const bool closed = (writer->part.blocks || check_usable(writer, error)) &&
                        end_part(writer, flags | (spins ? WRITER_SPIN : 0), error);

    writer_free(writer);
    return closed;
}
