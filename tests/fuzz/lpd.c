/* An LPD connection. The input is all that the sender says.
 *
 * The commands, the queues and the control file are the product's. The socket and the spool are
 * stand-ins, which check that every job is either accepted or discarded. lpq and lprm find
 * one job, which is the sender's own once it has sent one. */
#include "lib/io.h"
#include "spool/devices/devices.h"
#include "spool/net/intake.h"
#include "spool/net/lpd-command.h"
#include "spool/queue/lifecycle.h"
#include "spool/server.h"
#include "tests/fuzz/fuzz.h"

static struct bytes unread;
static size_t piece;
static unsigned open_jobs;
static char *newest_tag;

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

/* A list of one, which is not the list's to free. */
static GPtrArray *list_of(void *item)
{
    GPtrArray *list = g_ptr_array_new();

    g_ptr_array_add(list, item);
    return list;
}

GPtrArray *devices_list(struct devices *devices)
{
    static char *routes[] = {(char *)"LOCAL", NULL};
    static struct printer_view printer = {(char *)"PRT1", .classes = (char *)"AB",
                                          .routes = routes};

    return list_of(&printer);
}

GPtrArray *groups_of_job(struct spool *spool, int64_t job, GError **error)
{
    static struct group group;

    return list_of(&group);
}

GPtrArray *datasets_of_job(struct spool *spool, int64_t job, GError **error)
{
    static struct dataset dataset;

    if (!dataset.attrs)
        dataset.attrs = attrs_from_text("DDNAME=SYSPRINT\n", NULL);
    return list_of(&dataset);
}

GPtrArray *jobs_list(struct spool *spool, const struct job_filter *filter, GError **error)
{
    const struct job job = {1, "JOB00001", 1, .name = (char *)"NAME", .tag = newest_tag};
    GPtrArray *page = g_ptr_array_new_with_free_func(g_free);

    if (filter->after == 0)
        g_ptr_array_add(page, g_memdup2(&job, sizeof job));
    return page;
}

bool job_purge(struct spool *spool, int64_t job, GError **error)
{
    return true;
}

bool store_sync(struct store *store, GError **error)
{
    return true;
}

struct job *intake_create_job(struct spool *spool, const struct job *model,
                              const struct fanfold_attrs *attrs, const char *file_name,
                              GError **error)
{
    g_assert_cmpuint(open_jobs++, ==, 0);
    g_free(newest_tag);
    newest_tag = g_strdup(model->tag);
    return g_new0(struct job, 1);
}

bool job_accept(struct spool *spool, int64_t job, const struct job_ending *ending, GError **error)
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
    fuzz_check_attrs(attrs);
    g_assert_nonnull(job);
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

static void converse(const struct lpd_settings *settings, const void *data, size_t size)
{
    static struct spool spool;
    static struct lpd_peer peer = {.spool = &spool, .host = (char *)"host"};
    g_autoptr(GError) error = NULL;

    unread = (struct bytes){data, size};
    piece = 1 + size % 101;
    peer.settings = settings;
    peer.start = peer.end = 0;
    g_assert_true(lpd_command_serve(&peer, &error) == !error);
    g_assert_cmpuint(open_jobs, ==, 0);
}

void fuzz_one(struct bytes input)
{
    static const char *const later[] = {"\3A\n", "\4A\n", "\5A user\n"};
    g_autoptr(FanfoldAttrs) named = attrs_from_text("CLASS=B\nCOPIES=2\n", NULL);
    g_autoptr(GHashTable) queues = g_hash_table_new(g_str_hash, g_str_equal);
    struct server server = {.folder = fuzz_folder()};
    const struct lpd_settings settings = {&server, .queues = queues};

    g_hash_table_insert(queues, (char *)"NAMED", named);
    newest_tag = g_strdup("host A user");
    converse(&settings, input.data, input.size);
    for (size_t i = 0; i < G_N_ELEMENTS(later); i++)
        converse(&settings, later[i], strlen(later[i]));
    g_free(newest_tag);
}
