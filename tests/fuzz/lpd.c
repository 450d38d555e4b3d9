/* LPD's "receive a printer job". The input is what the sender says after that command.
 *
 * The conversation and the control file are the product's. The socket and the spool are stand-ins,
 * which check that every job is either ended or discarded. */
#include "lib/io.h"
#include "spool/net/intake.h"
#include "spool/net/lpd-receive.h"
#include "spool/queue/lifecycle.h"
#include "spool/server.h"
#include "tests/fuzz/fuzz.h"

static struct bytes unread;
static size_t piece;
static unsigned open_jobs;

/* ---- The socket ---- */

gssize g_socket_receive(GSocket *socket, gchar *buffer, gsize size, GCancellable *cancellable,
                        GError **error)
{
    size = MIN(size, MIN(piece, unread.size));
    memcpy(buffer, unread.data, size);
    unread = (struct bytes){unread.data + size, unread.size - size};
    return (gssize)size;
}

gssize g_socket_send(GSocket *socket, const gchar *buffer, gsize size, GCancellable *cancellable,
                     GError **error)
{
    return (gssize)size;
}

gboolean g_socket_condition_timed_wait(GSocket *socket, GIOCondition condition, gint64 timeout_us,
                                       GCancellable *cancellable, GError **error)
{
    return FALSE;
}

/* ---- The spool ---- */

struct fanfold_attrs *lpd_queue_resolve(const struct lpd_peer *peer, const struct lpd_queue *queue,
                                        const struct fanfold_attrs *asked)
{
    return fanfold_attrs_copy(asked);
}

char *lpd_queue_tag(const struct lpd_peer *peer, const struct lpd_queue *queue, const char *user)
{
    return g_strdup(user);
}

struct job *intake_create_job(struct spool *spool, const struct job *model,
                              const struct fanfold_attrs *attrs, const char *file_name,
                              GError **error)
{
    g_assert_cmpuint(open_jobs++, ==, 0);
    return g_new0(struct job, 1);
}

bool job_end(struct spool *spool, int64_t job, const struct job_ending *ending, GError **error)
{
    return job_discard(spool, job, error);
}

bool job_discard(struct spool *spool, int64_t job, GError **error)
{
    g_assert_cmpuint(open_jobs--, ==, 1);
    return true;
}

void job_free(struct job *job)
{
    g_free(job);
}

struct event job_event(const struct job *job, enum event_kind kind)
{
    return (struct event){0};
}

void events_log(struct events *events, const struct event *about, const char *format, ...)
{
}

bool intake_check_room(struct spool *spool, uint64_t size, GError **error)
{
    return true;
}

struct intake *intake_new(struct spool *spool, const struct job *job, const char *name,
                          const struct fanfold_attrs *attrs, uint64_t size)
{
    g_autofree char *text = attrs_to_text(attrs);
    g_autoptr(FanfoldAttrs) stored = attrs_from_text(text, NULL);

    g_assert_true(job && stored);
    return (struct intake *)g_strdup(name);
}

void intake_free(struct intake *intake)
{
    g_free(intake);
}

void intake_refuse_postscript(struct intake *intake)
{
}

bool intake_feed(struct intake *intake, const void *data, size_t size, GError **error)
{
    fuzz_touch(data, size);
    return true;
}

bool intake_feed_file(struct intake *intake, int fd, uint64_t offset, uint64_t size, GError **error)
{
    char last;

    g_assert_cmpint(io_read_at(fd, &last, 1, (off_t)(offset + size - 1)), ==, 1);
    return true;
}

bool intake_finish(struct intake *intake, GError **error)
{
    return true;
}

void fuzz_one(struct bytes input)
{
    static struct spool spool;
    static struct lpd_peer peer;
    struct server server = {.folder = fuzz_folder()};
    const struct lpd_settings settings = {&server};
    const struct lpd_queue queue = {(char *)"A"};
    g_autoptr(GError) error = NULL;

    unread = input;
    piece = 1 + input.size % 101;
    peer = (struct lpd_peer){&settings, &spool, .host = (char *)"host"};
    g_assert_true(lpd_receive(&peer, &queue, &error) == !error);
    g_assert_cmpuint(open_jobs, ==, 0);
}
