/* Writes the log to the spool, on a thread of its own: a job for each day that the server runs. */
#include "spool/console/syslog.h"

#include "spool/queue/lifecycle.h"
#include "spool/queue/writer.h"

#include <stdatomic.h>
#include <string.h>

#define MOST_WAITING 100000
#define DATE_LENGTH (sizeof "2001-12-31" - 1)

enum entry_kind {
    ENTRY_LINE,
    ENTRY_PURGE,
    ENTRY_STOP
};

struct entry {
    enum entry_kind kind;
    int64_t time, job;
    char job_id[9];
    char text[]; /* of a purge, the job's name */
};

struct syslog {
    struct server *server;
    GAsyncQueue *entries;
    GThread *thread;
    _Atomic unsigned lost;

    int64_t job; /* 0 if there is none */
    struct writer *writer;
    char date[DATE_LENGTH + 1];
};

static void add_entry(struct syslog *syslog, enum entry_kind kind, const struct event *event)
{
    if (kind != ENTRY_STOP && g_async_queue_length(syslog->entries) >= MOST_WAITING) {
        syslog->lost++;
        return;
    }

    size_t size = strlen(event->text) + 1;
    struct entry *entry = g_malloc(sizeof *entry + size);
    *entry = (struct entry){kind, event->time ?: g_get_real_time(), event->job};
    g_strlcpy(entry->job_id, event->job_id ?: "", sizeof entry->job_id);
    memcpy(entry->text, event->text, size);
    g_async_queue_push(syslog->entries, entry);
}

void syslog_write(struct syslog *syslog, const char *job_id, const char *text)
{
    add_entry(syslog, ENTRY_LINE, &(struct event){.job_id = job_id, .text = text});
}

static void heard(void *context, const struct event *event)
{
    if (event->kind == EVENT_LOG) {
        add_entry(context, ENTRY_LINE, event);
    } else if (event->kind == EVENT_JOB_PURGED) {
        struct event purge = *event;

        /* A listener may not publish, so the thread says it. */
        purge.text = event->job_name;
        add_entry(context, ENTRY_PURGE, &purge);
    }
}

static void end_job(struct syslog *syslog)
{
    if (syslog->writer)
        writer_close(g_steal_pointer(&syslog->writer), 0, NULL);
    if (syslog->job)
        job_end(syslog->server->spool, syslog->job, &(struct job_ending){0}, NULL);
    syslog->job = 0;
}

static bool open_dataset(struct syslog *syslog)
{
    static const char description[] =
        "CC=NONE\nCLASS=L\nDDNAME=SYSLOG\nENCODING=UTF-8\nOUTDISP=(HOLD,HOLD)\nRECFM=VB\n";
    struct spool *spool = syslog->server->spool;
    g_autoptr(FanfoldAttrs) attrs = attrs_from_text(description, NULL);
    const struct job model = {
        .type = JOB_STARTED_TASK,
        .name = (char *)"SYSLOG",
        .owner = (char *)SYSLOG_OWNER,
        .origin = (char *)SYSLOG_ORIGIN,
        .state = JOB_ACTIVE,
        .recovery = JOB_KEEP,
    };

    if (!syslog->job) {
        g_autoptr(Job) job = jobs_create(spool, &model, NULL);

        syslog->job = job ? job->key : 0;
    }

    g_autoptr(GError) error = NULL;
    syslog->writer = syslog->job ? writer_open(spool, syslog->job, attrs, 0, &error) : NULL;
    if (error && (error_code(error) == FANFOLD_NOT_FOUND || error_code(error) == FANFOLD_CANCELLED))
        syslog->job = 0;
    return syslog->writer != NULL;
}

/* A full spool leaves the job as it is, so that it does not fill up with empty logs. */
static void note_failure(struct syslog *syslog, const GError *error)
{
    if (error_code(error) != FANFOLD_NO_SPACE)
        end_job(syslog);
}

static bool put(struct syslog *syslog, int64_t time, const char *job_id, const char *text)
{
    g_autoptr(GDateTime) local = g_date_time_new_from_unix_local(time / G_USEC_PER_SEC);
    g_autofree char *stamp = g_date_time_format(local, "%F %T");
    g_autofree char *record =
        g_strdup_printf("%s.%02d %-8s %s", stamp, (int)(time / 10000 % 100), job_id, text);
    g_autoptr(GError) error = NULL;

    if (strncmp(stamp, syslog->date, DATE_LENGTH) > 0) {
        end_job(syslog);
        g_strlcpy(syslog->date, stamp, sizeof syslog->date);
    }
    if (!syslog->writer && !open_dataset(syslog))
        return false;
    if (!writer_put(syslog->writer, record, strlen(record), &error))
        note_failure(syslog, error);
    return !error;
}

static void put_line(struct syslog *syslog, const struct entry *entry)
{
    unsigned lost = atomic_exchange(&syslog->lost, 0);

    if (lost > 0) {
        g_autofree char *note = g_strdup_printf("%u LINES COULD NOT BE WRITTEN TO SYSLOG", lost);

        lost = put(syslog, entry->time, "", note) ? 0 : lost;
    }
    syslog->lost += lost + !put(syslog, entry->time, entry->job_id, entry->text);
}

static void *write_entries(void *data)
{
    struct syslog *syslog = data;

    for (bool stopping = false; !stopping || g_async_queue_length(syslog->entries) > 0;) {
        g_autofree struct entry *entry = g_async_queue_pop(syslog->entries);
        g_autoptr(GError) error = NULL;

        if (entry->kind == ENTRY_LINE)
            put_line(syslog, entry);
        else if (entry->kind == ENTRY_PURGE)
            events_log(syslog->server->events,
                       &(struct event){.job = entry->job, .job_id = entry->job_id},
                       "$HASP250 %s IS PURGED", entry->text);
        stopping |= entry->kind == ENTRY_STOP;
        if (syslog->writer && g_async_queue_length(syslog->entries) == 0 &&
            !writer_flush(syslog->writer, &error))
            note_failure(syslog, error);
    }
    end_job(syslog);
    return NULL;
}

struct syslog *syslog_new(struct server *server)
{
    struct syslog *syslog = g_new0(struct syslog, 1);

    syslog->server = server;
    syslog->entries = g_async_queue_new_full(g_free);
    syslog_write(syslog, NULL, "Fanfold " FANFOLD_VERSION " SYSLOG begins");
    events_listen(server->events, heard, syslog);
    return syslog;
}

void syslog_start(struct syslog *syslog)
{
    g_autofree struct entry *first = g_async_queue_pop(syslog->entries);

    /* Not on the thread, so that job numbers do not depend on which is the quicker. */
    put_line(syslog, first);
    syslog->thread = g_thread_new("syslog", write_entries, syslog);
}

void syslog_stop(struct syslog *syslog)
{
    add_entry(syslog, ENTRY_STOP, &(struct event){.text = ""});
    g_thread_join(syslog->thread);
}
