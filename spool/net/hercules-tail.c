#include "spool/net/hercules-tail.h"

#include "lib/blocks.h"
#include "lib/bytes.h"
#include "lib/io.h"
#include "spool/queue/lifecycle.h"
#include "spool/queue/writer.h"

#include <fcntl.h>
#include <inttypes.h>
#include <unistd.h>

#define COUNT_BYTES 8

struct hercules_tail {
    const char *folder;
    char *path;
    int fd;
};

static char *path_of(const struct server *server, int64_t job)
{
    return g_strdup_printf("%s/hercules-%" PRId64, server->folder, job);
}

struct hercules_tail *hercules_tail_new(const struct server *server, int64_t job, GError **error)
{
    g_autofree char *path = path_of(server, job);
    const int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);

    if (fd < 0) {
        error_set_errno(error, "cannot make %s", path);
        return NULL;
    }

    struct hercules_tail *tail = g_new(struct hercules_tail, 1);
    *tail = (struct hercules_tail){server->folder, g_steal_pointer(&path), fd};
    return tail;
}

void hercules_tail_free(struct hercules_tail *tail)
{
    unlink(tail->path);
    io_close(&tail->fd);
    g_free(tail->path);
    g_free(tail);
}

static bool put_in_blocks(void *blocks, const uint8_t *data, size_t length, GError **error)
{
    return block_writer_put(blocks, data, length, error);
}

/* Over the copy before, so that there is no moment with none. The last block hides what is left. */
bool hercules_tail_save(struct hercules_tail *tail, uint64_t records,
                        const struct printout *printout, bool sync, GError **error)
{
    g_autoptr(BlockWriter) blocks = block_writer_new(tail->fd, tail->path);
    uint8_t count[COUNT_BYTES];

    bytes_put(count, sizeof count, records);
    if (!block_writer_put(blocks, count, sizeof count, error) ||
        !printout_show_held(printout, put_in_blocks, blocks, error) ||
        !block_writer_finish(blocks, error))
        return false;
    if (sync && fdatasync(tail->fd) < 0)
        return fail_errno(error, "cannot sync %s", tail->path);
    return !sync || io_sync_folder(tail->folder, error);
}

/* ---- After a stop or a crash ---- */

/* As far as the file is sound and the spool takes it. */
static void append(struct spool *spool, int64_t key, int fd)
{
    g_autoptr(RecordReader) reader = record_reader_new(fd);
    g_autoptr(Writer) writer = writer_reopen(spool, key, NULL);
    g_autoptr(Dataset) dataset = writer ? datasets_get(spool, key, NULL) : NULL;
    struct stored_record record;

    if (!dataset || record_reader_next(reader, &record, NULL) != FANFOLD_OK ||
        record.length != COUNT_BYTES)
        return;
    for (uint64_t before = bytes_get(record.data, COUNT_BYTES);
         record_reader_next(reader, &record, NULL) == FANFOLD_OK; before++)
        if (before >= dataset->records && !writer_put(writer, record.data, record.length, NULL))
            return;
}

/* A failure leaves the job for the next start. */
static void recover_job(const struct server *server, const struct job *job)
{
    static const struct job_ending ending = {.abnormal = true, .incomplete = true};
    g_autoptr(GPtrArray) datasets = datasets_of_job(server->spool, job->key, NULL);
    g_autofree char *path = path_of(server, job->key);
    autoclose int fd = open(path, O_RDONLY | O_CLOEXEC);
    struct event about = job_event(job, EVENT_LOG);
    g_autoptr(GError) error = NULL;

    if (fd >= 0 && datasets && datasets->len > 0)
        append(server->spool, ((struct dataset *)datasets->pdata[0])->key, g_steal_fd(&fd));
    unlink(path);
    about.severity = FSI_WARNING;
    if (job_end(server->spool, job->key, &ending, &error))
        events_log(server->events, &about, "%s was cut off; what had arrived is kept", job->name);
    else
        events_log(server->events, &about, "%s cannot be recovered now: %s", job->name,
                   error->message);
}

bool hercules_tail_recover(const struct server *server, GError **error)
{
    const struct job_filter filter = {.origin = HERCULES_ORIGIN, .states = 1U << JOB_ACTIVE};
    g_autoptr(GPtrArray) jobs = jobs_list(server->spool, &filter, error);

    for (guint i = 0; jobs && i < jobs->len; i++)
        recover_job(server, jobs->pdata[i]);
    return jobs != NULL;
}
