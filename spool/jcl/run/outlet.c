/* Writes records to a DD. */
#include "spool/jcl/run/outlet.h"

#include "lib/bytes.h"
#include "lib/io.h"
#include "lib/text.h"
#include "spool/jcl/files/records.h"
#include "spool/jcl/jobs/reader.h"
#include "spool/jcl/run/allocation.h"
#include "spool/queue/writer.h"

#include <fcntl.h>
#include <inttypes.h>
#include <unistd.h>

#define FILE_BUFFER_BYTES 65536
#define CARD_BYTES 80

struct outlet {
    struct run *run;
    const struct dd *dd;
    struct fanfold_attrs *attrs; /* the DD's, with the data's format over them */
    bool begun;

    struct writer *writer; /* from the first record on: an unused DD makes no data set */
    struct reader *reader;

    int fd;
    GString *buffer;
    bool lines;    /* records get line ends */
    size_t length; /* or else are padded to this */
    char blank;
};

struct outlet *outlet_for(struct run *run, const struct dd *dd)
{
    struct outlet *outlet = g_hash_table_lookup(run->outlets, dd);

    if (!outlet) {
        outlet = g_new(struct outlet, 1);
        *outlet = (struct outlet){run, dd, fanfold_attrs_copy(dd->attrs), .fd = -1};
        g_hash_table_insert(run->outlets, (void *)dd, outlet);
    }
    return outlet;
}

/* ---- SYSOUT ---- */

static bool open_sysout(struct outlet *outlet, GError **error)
{
    const struct run *run = outlet->run;
    GPtrArray *outputs = outlet->dd->outputs;

    fanfold_attrs_set(outlet->attrs, "DDNAME", outlet->dd->name);
    if (*run->step->name)
        fanfold_attrs_set(outlet->attrs, "STEPNAME", run->step->name);
    if (*run->step->procstep)
        fanfold_attrs_set(outlet->attrs, "PROCSTEP", run->step->procstep);
    outlet->writer = writer_open(run->jcl->spool, run->job->key, outlet->attrs, 0, error);
    return outlet->writer &&
           writer_set_outputs(outlet->writer, (const struct fanfold_attrs *const *)outputs->pdata,
                              outputs->len, error);
}

static bool use_up(struct run *run, enum measure measure, uint64_t amount, GError **error)
{
    const struct estimate *estimate = &run->plan->estimates[measure];
    const bool was_within = run->used[measure] <= estimate->most;

    run->used[measure] += amount;
    if (estimate->most == 0 || run->used[measure] <= estimate->most)
        return true;
    if (estimate->cancels)
        return fail(error, FANFOLD_LIMIT, "the job has passed its estimate of %" PRIu64 " %s",
                    estimate->most, estimate->keyword);
    if (was_within)
        job_log_announce(run->log, "$HASP375 %-8s ESTIMATED %s EXCEEDED", run->job->name,
                         estimate->keyword);
    return true;
}

/* That a record begins a page shows only once it is put, so the one too many is kept. */
static bool put_sysout(struct outlet *outlet, const uint8_t *data, size_t length, GError **error)
{
    struct run *run = outlet->run;

    if (!use_up(run, MEASURE_LINES, 1, error) || !use_up(run, MEASURE_BYTES, length, error) ||
        (!outlet->writer && !open_sysout(outlet, error)))
        return false;

    const uint64_t pages = writer_pages(outlet->writer);
    return writer_put(outlet->writer, data, length, error) &&
           use_up(run, MEASURE_PAGES, writer_pages(outlet->writer) - pages, error);
}

/* ---- INTRDR ---- */

static void note_submitted(void *context, struct ticket *ticket)
{
    struct run *run = context;

    step_symbols_submitted(run->symbols, ticket);
    if (ticket)
        job_log_note(run->log, "$HASP100 %-8s SUBMITTED AS %s", ticket->job->name, ticket->job->id);
}

static bool open_reader(struct outlet *outlet, GError **error)
{
    struct run *run = outlet->run;
    g_autofree char *name = g_strdup_printf("%s.%s", run->job->id, outlet->dd->name);
    struct reader_options options = {
        .name = name,
        .msgclass = *fanfold_attrs_get(outlet->attrs, "CLASS"),
        .symlist = outlet->dd->symlist,
        .parent = run->ticket,
        .submitted = note_submitted,
        .context = run,
    };

    outlet->reader = reader_open(run->jcl, run->caller, &options, error);
    return outlet->reader != NULL;
}

static bool put_card(struct outlet *outlet, const uint8_t *data, size_t length, GError **error)
{
    reader_set_symbols(outlet->reader, step_symbols_all(outlet->run->symbols));
    return reader_put(outlet->reader, data, length, error);
}

static bool close_reader(struct outlet *outlet, GError **error)
{
    g_autoptr(GError) none = NULL;

    /* What a step that abended had written may be half a job. */
    if (*outlet->run->outcome->abend)
        return true;
    if (!reader_finish(outlet->reader, error))
        return false;
    if (!reader_check_file(outlet->reader, &none))
        run_complain(outlet->run, "$HASP125 INTRDR SKIPPING FOR JOB CARD: %s", none->message);
    return true;
}

/* ---- Files ---- */

static bool describe_file(struct outlet *outlet, GError **error)
{
    const struct dd *dd = outlet->dd;
    bool is_lines = g_str_equal(attrs_get_or(outlet->attrs, "DATATYPE", "LINE"), "LINE");
    g_autoptr(FanfoldAttrs) format = fanfold_attrs_copy(outlet->attrs);

    outlet->lines = is_lines && !dd->binary;
    outlet->blank = codepage_is_ebcdic(records_codepage(outlet->attrs)) ? 0x40 : ' ';
    outlet->length =
        is_lines && dd->binary ? fanfold_attrs_number(dd->attrs, "LRECL", CARD_BYTES) : 0;
    if (outlet->lines)
        fanfold_attrs_set(format, "RECFM", "TEXT");
    allocation_remember(outlet->run, dd, format);
    if (outlet->fd >= 0)
        return true;
    outlet->buffer = g_string_new(NULL);
    outlet->fd = allocation_open(outlet->run, dd,
                                 O_WRONLY | O_CREAT | (dd->append ? O_APPEND : O_TRUNC), error);
    return outlet->fd >= 0;
}

static bool flush_file(struct outlet *outlet, GError **error)
{
    bool written = io_write(outlet->fd, outlet->buffer->str, outlet->buffer->len);

    g_string_truncate(outlet->buffer, 0);
    return written || fail_errno(error, "cannot write %s", outlet->dd->title);
}

static bool put_in_file(struct outlet *outlet, const uint8_t *data, size_t length, GError **error)
{
    if (outlet->lines || outlet->length)
        length = bytes_trim(data, length, outlet->blank);
    if (outlet->length && length > outlet->length)
        return fail(error, FANFOLD_BAD_DATA,
                    "a record of %zu bytes does not fit DD %s: raise its LRECL", length,
                    outlet->dd->name);

    g_string_append_len(outlet->buffer, (const char *)data, (gssize)length);
    for (; length < outlet->length; length++)
        g_string_append_c(outlet->buffer, outlet->blank);
    if (outlet->lines)
        g_string_append_c(outlet->buffer, '\n');
    return outlet->buffer->len < FILE_BUFFER_BYTES || flush_file(outlet, error);
}

static bool close_file(struct outlet *outlet, GError **error)
{
    return flush_file(outlet, error) &&
           (outlet->dd->kind == DD_TEMPORARY || fdatasync(outlet->fd) == 0 ||
            fail_errno(error, "cannot write %s", outlet->dd->title));
}

/* ---- All kinds ---- */

static bool begin(void *context, const struct fanfold_attrs *attrs, GError **error)
{
    struct outlet *outlet = context;

    records_copy_format(outlet->attrs, attrs);
    outlet->begun = true;
    switch (outlet->dd->kind) {
    case DD_DUMMY:
        return true;
    case DD_INSTREAM:
        return fail(error, FANFOLD_INVALID, "DD %s is in-stream data, and cannot be written",
                    outlet->dd->name);
    case DD_SYSOUT:
        return !outlet->writer || writer_describe(outlet->writer, outlet->attrs, error);
    case DD_READER:
        return (outlet->reader || open_reader(outlet, error)) &&
               reader_sink.begin(outlet->reader, attrs, error);
    default:
        return describe_file(outlet, error);
    }
}

static bool put(void *context, const uint8_t *data, size_t length, GError **error)
{
    struct outlet *outlet = context;

    if (outlet->dd->kind == DD_SYSOUT)
        return put_sysout(outlet, data, length, error);
    if (outlet->reader)
        return put_card(outlet, data, length, error);
    return outlet->fd < 0 || put_in_file(outlet, data, length, error);
}

const struct input_sink outlet_sink = {begin, put};

void outlet_print(struct run *run, const struct dd *dd, const char *format, ...)
{
    g_autoptr(GError) error = NULL;
    va_list arguments;

    if (!dd)
        return;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    g_autofree char *line = text_printable(text, -1);
    struct outlet *outlet = outlet_for(run, dd);
    if (!outlet->begun) {
        g_autoptr(FanfoldAttrs) attrs =
            attrs_from_text("RECFM=VBA\nLRECL=137\nCC=ASA\nENCODING=UTF-8\n", NULL);
        begin(outlet, attrs, &error);
    }
    if (error || !put(outlet, (const uint8_t *)line, strlen(line), &error))
        run_fail(run, error);
}

bool outlet_flush(struct outlet *outlet, GError **error)
{
    return !outlet->writer || writer_flush(outlet->writer, error);
}

static bool close_sysout(struct outlet *outlet, GError **error)
{
    struct run *run = outlet->run;
    g_autoptr(Dataset) dataset =
        datasets_get(run->jcl->spool, writer_dataset(outlet->writer), NULL);

    if (dataset && run->plan->list_allocations) {
        g_autofree char *name = dataset_name(run->job, dataset);
        g_string_append_printf(run->dispositions, "IEF285I   %-44s SYSOUT\n", name);
    }
    return writer_close(g_steal_pointer(&outlet->writer), 0, error);
}

bool outlet_close(struct run *run, const struct dd *dd)
{
    struct outlet *outlet = g_hash_table_lookup(run->outlets, dd);
    g_autoptr(GError) error = NULL;

    if (!outlet)
        return true;
    if (outlet->writer)
        close_sysout(outlet, &error);
    else if (outlet->reader)
        close_reader(outlet, &error);
    else if (outlet->fd >= 0)
        close_file(outlet, &error);

    g_hash_table_remove(run->outlets, dd);
    g_clear_pointer(&outlet->reader, reader_free);
    io_close(&outlet->fd);
    if (outlet->buffer)
        g_string_free(outlet->buffer, true);
    fanfold_attrs_free(outlet->attrs);
    g_free(outlet);
    return !error || run_fail(run, error);
}

void outlets_close(struct run *run)
{
    for (unsigned i = 0; i < run->step->dds->len; i++)
        outlet_close(run, run->step->dds->pdata[i]);
}
