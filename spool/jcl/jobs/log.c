/* A job's JESMSGLG, JESJCL and JESYSMSG. */
#include "spool/jcl/jobs/log.h"

#include "lib/text.h"
#include "spool/queue/writer.h"

#include <inttypes.h>

#define LINE_WIDTH 132
#define WRAP_INDENT "          "

static const char *const ddnames[JES_DATASETS] = {"JESMSGLG", "JESJCL", "JESYSMSG"};

struct job_log {
    struct jcl *jcl;
    const struct job *job;
    const struct plan *plan;
    char msgclass;
    int64_t datasets[JES_DATASETS]; /* those that exist */
    struct writer *writers[JES_DATASETS];
    uint64_t records[JES_DATASETS];
    GError *error;
};

static GError **first_error(struct job_log *log)
{
    return log->error ? NULL : &log->error;
}

static struct writer *make_dataset(struct job_log *log, enum jes_dataset dataset)
{
    g_autoptr(FanfoldAttrs) attrs = fanfold_attrs_new();
    GPtrArray *outputs = log->plan ? log->plan->jes_outputs[dataset] : NULL;

    fanfold_attrs_set(attrs, "DDNAME", ddnames[dataset]);
    fanfold_attrs_set(attrs, "DSNAME", ddnames[dataset]);
    fanfold_attrs_set(attrs, "STEPNAME", "JES2");
    fanfold_attrs_set(attrs, "RECFM", "VBA");
    fanfold_attrs_set(attrs, "LRECL", "137");
    if (!outputs)
        fanfold_attrs_set(attrs, "CLASS", (const char[]){log->msgclass, '\0'});

    struct writer *writer = writer_open(log->jcl->spool, log->job->key, attrs, 0, first_error(log));
    if (writer && outputs)
        writer_set_outputs(writer, (const struct fanfold_attrs *const *)outputs->pdata,
                           outputs->len, first_error(log));
    return writer;
}

/* The next record then starts another part. */
static void spin_if_full(struct job_log *log, enum jes_dataset dataset)
{
    const uint64_t most = log->plan ? log->plan->log_lines : 0;

    if (!most || log->records[dataset] < most || !log->writers[dataset] ||
        (dataset != JES_LOG && dataset != JES_MESSAGES))
        return;
    writer_close(g_steal_pointer(&log->writers[dataset]), WRITER_SPIN, first_error(log));
    log->datasets[dataset] = 0;
    log->records[dataset] = 0;
}

static void put_record(struct job_log *log, enum jes_dataset dataset, const char *indent,
                       const char *text, size_t length)
{
    if (log->datasets[dataset] && !log->writers[dataset])
        log->writers[dataset] =
            writer_reopen(log->jcl->spool, log->datasets[dataset], first_error(log));
    spin_if_full(log, dataset);

    bool first = !log->datasets[dataset];
    g_autofree char *record =
        g_strdup_printf("%c%s%.*s", first ? '1' : ' ', indent, (int)length, text);

    if (first)
        log->writers[dataset] = make_dataset(log, dataset);
    if (!log->writers[dataset])
        return;
    log->datasets[dataset] = writer_dataset(log->writers[dataset]);
    log->records[dataset]++;
    writer_put(log->writers[dataset], record, strlen(record), first_error(log));
}

/* A long line is broken at a blank, so that the page keeps its pitch. */
static void put_line(struct job_log *log, enum jes_dataset dataset, const char *line, gssize length)
{
    g_autofree char *printable = text_printable(line, length);
    const char *text = printable, *indent = "";

    while (g_utf8_strlen(text, -1) > (long)(LINE_WIDTH - strlen(indent))) {
        const char *limit = g_utf8_offset_to_pointer(text, (long)(LINE_WIDTH - strlen(indent)));
        const char *blank =
            memrchr(text + LINE_WIDTH / 2, ' ', (size_t)(limit - text) - LINE_WIDTH / 2);

        put_record(log, dataset, indent, text, (size_t)((blank ? blank : limit) - text));
        text = blank ? blank + 1 : limit;
        indent = WRAP_INDENT;
    }
    put_record(log, dataset, indent, text, strlen(text));
}

void job_log_lines(struct job_log *log, enum jes_dataset dataset, const char *lines)
{
    for (const char *end; (end = strchr(lines, '\n')); lines = end + 1)
        put_line(log, dataset, lines, end - lines);
}

static void put_note(struct job_log *log, const char *text)
{
    g_autoptr(GDateTime) now = g_date_time_new_now_local();
    g_autofree char *time = g_date_time_format(now, "%H.%M.%S");
    g_autofree char *line = g_strdup_printf("%s %s  %s", time, log->job->id, text);

    put_line(log, JES_LOG, line, -1);
}

#define FORMAT_ARGUMENTS(text, format)                                                             \
    va_list arguments;                                                                             \
    va_start(arguments, format);                                                                   \
    g_autofree char *(text) = g_strdup_vprintf(format, arguments);                                 \
    va_end(arguments)

void job_log_note(struct job_log *log, const char *format, ...)
{
    FORMAT_ARGUMENTS(text, format);
    put_note(log, text);
}

void job_log_announce(struct job_log *log, const char *format, ...)
{
    struct event about = job_event(log->job, EVENT_LOG);

    FORMAT_ARGUMENTS(text, format);
    put_note(log, text);
    events_log(log->jcl->spool->events, &about, "%s", text);
}

void job_log_message(struct job_log *log, const char *format, ...)
{
    FORMAT_ARGUMENTS(text, format);
    put_line(log, JES_MESSAGES, text, -1);
}

static void put_heading(struct job_log *log)
{
    g_autoptr(GDateTime) now = g_date_time_new_now_local();
    g_autofree char *date = g_date_time_format(now, "%A, %d %b %Y");
    g_autofree char *upper = g_ascii_strup(date, -1);
    g_autoptr(GString) system = g_string_new(NULL);

    for (const char *letter = log->jcl->server->system; *letter; letter++)
        g_string_append_printf(system, " %c", *letter);

    g_autofree char *title =
        g_strdup_printf("%19sJ E S 2  J O B  L O G  --  S Y S T E M %s  --  N O D E %s\n\n", "",
                        system->str, system->str);
    job_log_lines(log, JES_LOG, title);
    job_log_note(log, "---- %s ----", upper);
}

struct job_log *job_log_open(struct jcl *jcl, const struct job *job, const struct plan *plan,
                             char msgclass)
{
    struct job_log *log = g_new(struct job_log, 1);

    *log = (struct job_log){jcl, job, plan, msgclass};

    g_autoptr(GPtrArray) datasets = datasets_of_job(jcl->spool, job->key, &log->error);
    for (unsigned i = 0; datasets && i < datasets->len; i++) {
        const struct dataset *dataset = datasets->pdata[i];

        for (int kind = 0; kind < JES_DATASETS; kind++)
            if (dataset->sysout && dataset->open && !log->datasets[kind] &&
                attrs_is(dataset->attrs, "DDNAME", ddnames[kind])) {
                log->datasets[kind] = dataset->key;
                log->records[kind] = dataset->records;
            }
    }
    if (!log->datasets[JES_LOG])
        put_heading(log);
    return log;
}

void job_log_free(struct job_log *log)
{
    for (int kind = 0; kind < JES_DATASETS; kind++)
        g_clear_pointer(&log->writers[kind], writer_free);
    g_clear_error(&log->error);
    g_free(log);
}

void job_log_flush(struct job_log *log)
{
    for (int kind = 0; kind < JES_DATASETS; kind++)
        if (log->writers[kind])
            writer_flush(log->writers[kind], first_error(log));
}

bool job_log_sync(struct job_log *log, GError **error)
{
    for (int kind = 0; kind < JES_DATASETS; kind++)
        if (log->writers[kind])
            writer_sync(log->writers[kind], first_error(log));
    if (!log->error)
        return true;
    g_propagate_error(error, g_steal_pointer(&log->error));
    return false;
}

static void put_statistics(struct job_log *log)
{
    g_autoptr(GPtrArray) datasets = datasets_of_job(log->jcl->spool, log->job->key, NULL);
    uint64_t cards = 0, records = 0, bytes = 0;

    for (unsigned i = 0; datasets && i < datasets->len; i++) {
        const struct dataset *dataset = datasets->pdata[i];

        cards += i == 0 ? dataset->records : 0;
        records += dataset->sysout ? dataset->records : 0;
        bytes += dataset->sysout ? dataset->bytes : 0;
    }

    g_autofree char *lines = g_strdup_printf("------ JES2 JOB STATISTICS ------\n"
                                             "%12" PRIu64 " CARDS READ\n"
                                             "%12" PRIu64 " SYSOUT PRINT RECORDS\n"
                                             "%12" PRIu64 " SYSOUT SPOOL KBYTES\n",
                                             cards, records, (bytes + 1023) / 1024);
    job_log_lines(log, JES_LOG, lines);
}

bool job_log_end_job(struct job_log *log, struct ticket *ticket, const struct job_ending *ending,
                     GError **error)
{
    struct jcl *jcl = log->jcl;

    if (log->plan && log->plan->notify)
        job_log_announce(log, "$HASP165 %-8s ENDED AT %s - %s - NOTIFY %s", log->job->name,
                         jcl->server->system, ending->retcode, log->plan->notify);
    job_log_flush(log);
    put_statistics(log);
    /* Closed here, they are not taken for data sets that a crash cut short. */
    for (int kind = 0; kind < JES_DATASETS; kind++) {
        if (log->datasets[kind] && !log->writers[kind])
            log->writers[kind] = writer_reopen(jcl->spool, log->datasets[kind], NULL);
        if (log->writers[kind])
            writer_close(g_steal_pointer(&log->writers[kind]), 0, NULL);
    }
    job_log_free(log);
    return ticket_end(jcl, ticket, ending, error);
}
