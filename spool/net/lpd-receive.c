#include "spool/net/lpd-receive.h"

#include "lib/io.h"
#include "spool/net/intake.h"
#include "spool/net/lpd-control.h"
#include "spool/net/lpd-file.h"
#include "spool/queue/lifecycle.h"

#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

#define MOST_CONTROL_BYTES (256 * 1024)
#define MOST_EARLY_FILES 1000

enum subcommand {
    ABORT = 1,
    CONTROL_FILE = 2,
    DATA_FILE = 3
};

/* A data file that came before its control file, and waits in the staging file. */
struct early_file {
    char *id;
    uint64_t offset, size;
};

struct transfer {
    struct lpd_peer *peer;
    const struct lpd_queue *queue;

    GArray *early;
    int staging;
    uint64_t staged;

    /* Once the control file has come. */
    struct lpd_control *control;
    struct fanfold_attrs *attrs;
    struct job *job; /* from the first byte of data */

    /* The data file that is being spooled. */
    struct lpd_file *file;
    uint64_t size;
    struct intake *intake;
};

/* What all connections have staged. It counts towards the spool's quota. */
static _Atomic uint64_t all_staged;

static void acknowledge(struct transfer *transfer)
{
    lpd_peer_write(transfer->peer, "", 1);
}

/* ---- Data that waits for its control file ---- */

static void clear_early_file(void *data)
{
    g_free(((struct early_file *)data)->id);
}

static void clear_staging(struct transfer *transfer)
{
    g_array_set_size(transfer->early, 0);
    io_close(&transfer->staging);
    transfer->staging = -1;
    all_staged -= transfer->staged;
    transfer->staged = 0;
}

static bool stage(void *context, const void *data, size_t size, GError **error)
{
    struct transfer *transfer = context;
    struct spool *spool = transfer->peer->spool;

    if (!intake_check_room(spool, transfer->staged + size, error))
        return false;
    if (spool->most_bytes && spool->bytes + all_staged + size > spool->most_bytes)
        return fail(error, FANFOLD_NO_SPACE, "other senders fill the spool: try again later");
    if (!io_write(transfer->staging, data, size))
        return fail_errno(error, "cannot write to the spool");
    transfer->staged += size;
    all_staged += size;
    return true;
}

static bool receive_early(struct transfer *transfer, uint64_t count, const char *id, GError **error)
{
    uint64_t offset = transfer->staged;

    if (transfer->early->len == MOST_EARLY_FILES)
        return fail(error, FANFOLD_LIMIT, "%d files came with no control file", MOST_EARLY_FILES);
    if (transfer->staging < 0)
        transfer->staging = io_scratch_file(transfer->peer->settings->server->folder, error);
    if (transfer->staging < 0)
        return false;
    acknowledge(transfer);
    if (!lpd_file_receive(transfer->peer, count, stage, transfer, error))
        return false;

    struct early_file file = {g_strdup(id), offset, transfer->staged - offset};
    g_array_append_val(transfer->early, file);
    return true;
}

/* ---- The job ---- */

static void forget_job(struct transfer *transfer)
{
    g_clear_pointer(&transfer->intake, intake_free);
    if (transfer->job)
        job_discard(transfer->peer->spool, transfer->job->key, NULL);
    g_clear_pointer(&transfer->job, job_free);
    g_clear_pointer(&transfer->control, lpd_control_free);
    g_clear_pointer(&transfer->attrs, fanfold_attrs_free);
}

static bool create_job(struct transfer *transfer, GError **error)
{
    struct lpd_peer *peer = transfer->peer;
    const struct lpd_control *control = transfer->control;
    g_autofree char *tag = lpd_queue_tag(peer, transfer->queue, control->user);
    struct job model = {.owner = (char *)fanfold_attrs_get(peer->settings->values, "OWNER"),
                        .origin = (char *)"lpd",
                        .tag = tag,
                        .recovery = JOB_DISCARD};
    g_autofree char *name = g_path_get_basename(control->title);

    transfer->job = intake_create_job(peer->spool, &model, transfer->attrs, name, error);
    if (transfer->job && control->ignored->len > 0) {
        struct event about = job_event(transfer->job, EVENT_LOG);
        lpd_peer_log(peer, &about, "options not understood: %s", control->ignored->str);
    }
    return transfer->job != NULL;
}

static bool open_intake(struct transfer *transfer, GError **error)
{
    const struct lpd_file *file = transfer->file;
    g_autoptr(FanfoldAttrs) attrs = fanfold_attrs_copy(transfer->attrs);

    if (!transfer->job && !create_job(transfer, error))
        return false;
    lpd_file_describe(file, attrs);
    transfer->intake = intake_new(transfer->peer->spool, transfer->job, file->name ?: file->id,
                                  attrs, transfer->size);
    if (file->type == 'o')
        intake_refuse_postscript(transfer->intake);
    return true;
}

static bool spool_data(void *context, const void *data, size_t size, GError **error)
{
    struct transfer *transfer = context;

    return (transfer->intake || open_intake(transfer, error)) &&
           intake_feed(transfer->intake, data, size, error);
}

static bool close_file(struct transfer *transfer, GError **error)
{
    g_autoptr(Intake) intake = g_steal_pointer(&transfer->intake);

    transfer->file->received = true;
    return !intake || intake_finish(intake, error);
}

static struct lpd_file *first_missing(const struct lpd_control *control)
{
    for (guint i = 0; i < control->files->len; i++) {
        struct lpd_file *file = control->files->pdata[i];
        if (!file->received)
            return file;
    }
    return NULL;
}

/* If that was the job's last file, this waits until the job is on disk. */
static bool end_if_whole(struct transfer *transfer, GError **error)
{
    struct lpd_peer *peer = transfer->peer;

    if (first_missing(transfer->control))
        return true;
    if (!transfer->job) {
        lpd_peer_log(peer, NULL, "'%s' is empty, so it makes no job", transfer->control->title);
    } else {
        g_autoptr(Job) job = g_steal_pointer(&transfer->job);
        struct event about = job_event(job, EVENT_LOG);
        if (!job_accept(peer->spool, job->key, &(struct job_ending){0}, error))
            return false;
        lpd_peer_log(peer, &about, "received %s from %s for queue %s", job->name,
                     transfer->control->user, transfer->queue->name);
    }
    forget_job(transfer);
    return true;
}

static bool spool_early(struct transfer *transfer, struct lpd_file *file, guint index,
                        GError **error)
{
    struct early_file early = g_array_index(transfer->early, struct early_file, index);

    transfer->file = file;
    transfer->size = early.size;
    g_array_remove_index(transfer->early, index);
    if (early.size > 0 &&
        (!open_intake(transfer, error) ||
         !intake_feed_file(transfer->intake, transfer->staging, early.offset, early.size, error)))
        return false;
    return close_file(transfer, error);
}

/* Some senders name their files one way in the control file and another on the wire. */
static bool spool_all_early(struct transfer *transfer, GError **error)
{
    GPtrArray *files = transfer->control->files;
    GArray *early = transfer->early;
    guint before = early->len;

    for (guint i = 0; i < files->len; i++) {
        struct lpd_file *file = files->pdata[i];
        for (guint k = 0; k < early->len && !file->received; k++)
            if (g_str_equal(g_array_index(early, struct early_file, k).id, file->id) &&
                !spool_early(transfer, file, k, error))
                return false;
    }
    for (guint i = 0; i < files->len && early->len > 0 && early->len == before - i; i++)
        if (!spool_early(transfer, files->pdata[i], 0, error))
            return false;
    if (early->len == 0)
        clear_staging(transfer);
    return true;
}

/* ---- Subcommands ---- */

static bool gather(void *context, const void *data, size_t size, GError **error)
{
    GString *text = context;

    if (text->len + size > MOST_CONTROL_BYTES)
        return fail(error, FANFOLD_LIMIT, "a control file has at most %d bytes",
                    MOST_CONTROL_BYTES);
    g_string_append_len(text, data, (gssize)size);
    return true;
}

static bool receive_control(struct transfer *transfer, uint64_t count, GError **error)
{
    g_autoptr(GString) text = g_string_new(NULL);

    if (transfer->control)
        return fail(error, FANFOLD_PROTOCOL, "a control file came before the data of the last");
    if (count > MOST_CONTROL_BYTES)
        return gather(text, NULL, count, error);
    acknowledge(transfer);
    if (!lpd_file_receive(transfer->peer, count, gather, text, error))
        return false;
    transfer->control = lpd_control_parse(text->str, text->len, error);
    if (!transfer->control)
        return false;
    transfer->attrs = lpd_queue_resolve(transfer->peer, transfer->queue, transfer->control->attrs);
    return spool_all_early(transfer, error) && end_if_whole(transfer, error);
}

static bool receive_data(struct transfer *transfer, uint64_t count, const char *id, GError **error)
{
    transfer->size = lpd_count_is_open(count) ? 0 : count;
    if (!intake_check_room(transfer->peer->spool, transfer->size, error))
        return false;
    if (!transfer->control)
        return receive_early(transfer, count, id, error);

    struct lpd_file *named = lpd_control_file(transfer->control, id);
    transfer->file = named && !named->received ? named : first_missing(transfer->control);
    acknowledge(transfer);
    return lpd_file_receive(transfer->peer, count, spool_data, transfer, error) &&
           close_file(transfer, error) && end_if_whole(transfer, error);
}

static bool obey(struct transfer *transfer, char *line, GError **error)
{
    if (line[0] == ABORT) {
        forget_job(transfer);
        clear_staging(transfer);
        return true;
    }

    char *rest;
    char *number = g_strchug(line + 1);
    uint64_t count = g_ascii_strtoull(number, &rest, 10);
    if ((line[0] != CONTROL_FILE && line[0] != DATA_FILE) || !g_ascii_isdigit(*number) ||
        *rest != ' ')
        return fail(error, FANFOLD_PROTOCOL, "expected a file's count and name, not '%s'", line);
    return line[0] == CONTROL_FILE ? receive_control(transfer, count, error)
                                   : receive_data(transfer, count, g_strchug(rest), error);
}

static bool converse(struct transfer *transfer, GError **error)
{
    for (;;) {
        acknowledge(transfer);

        g_autofree char *line = lpd_peer_read_line(transfer->peer, error);
        if (!line)
            break;
        if (!obey(transfer, line, error))
            return false;
    }
    if (!*error && (transfer->control || transfer->early->len > 0))
        return fail(error, FANFOLD_PROTOCOL, "the connection closed before the job's %s file",
                    transfer->control ? "last data" : "control");
    return !*error;
}

bool lpd_receive(struct lpd_peer *peer, const struct lpd_queue *queue, GError **error)
{
    g_autoptr(GArray) early = g_array_new(FALSE, FALSE, sizeof(struct early_file));
    struct transfer transfer = {peer, queue, early, .staging = -1};

    g_array_set_clear_func(early, clear_early_file);

    bool received = intake_check_room(peer->spool, 0, error) && converse(&transfer, error);
    forget_job(&transfer);
    clear_staging(&transfer);
    return received;
}
