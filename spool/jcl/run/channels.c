/* A step's DDs as the files that a library program sees. */
#include "spool/jcl/run/channels.h"

#include "lib/io.h"
#include "spool/jcl/files/beneath.h"
#include "spool/jcl/files/records.h"
#include "spool/jcl/jobs/reader.h"
#include "spool/jcl/run/allocation.h"
#include "spool/jcl/run/inlet.h"
#include "spool/jcl/run/outlet.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <sys/eventfd.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#define CHUNK 65536
#define MOMENT_MILLISECONDS 100

struct channel {
    const struct dd *dd;
    char *name; /* of its file in the job's folder; NULL if it needs none */
    char *path;
    int pipe;                /* or -1 */
    struct records *records; /* NULL once it has failed */
    bool unseen;             /* by browsers */
};

struct channels {
    struct run *run;
    struct channel *all;
    unsigned count;
    int64_t next_flush;
};

static bool is_spooled(const struct dd *dd)
{
    return dd->kind == DD_SYSOUT || dd->kind == DD_READER;
}

static bool is_copied(const struct dd *dd)
{
    return dd->kind == DD_INSTREAM ||
           (dd->next && dd->kind != DD_DUMMY && !g_str_equal(dd->name, "STEPLIB"));
}

/* A program empties the file that it opens for output, so with DISP=MOD it gets a new one. */
static bool is_appended(const struct dd *dd)
{
    return dd_is_file(dd) && dd->append && !is_copied(dd);
}

static struct dd own_file(const struct channel *channel, const char *name)
{
    const struct dd *dd = channel->dd;

    return (struct dd){.name = dd->name,
                       .kind = DD_TEMPORARY,
                       .title = dd->name,
                       .path = name,
                       .binary = dd->binary,
                       .attrs = dd->attrs};
}

/* ---- Input ---- */

/* Under another name first: a program that has the old copy open reads on in it. */
static bool copy_input(struct run *run, const struct channel *channel, unsigned flags,
                       GError **error)
{
    g_autofree char *name = g_strconcat(channel->name, ".new", NULL);
    struct dd copy = own_file(channel, name);
    bool read = inlet_read(run, channel->dd, flags | (copy.binary ? 0 : INLET_TEXT), &outlet_sink,
                           outlet_for(run, &copy), error);

    if (!outlet_close(run, &copy) || !read)
        return read ? fail(error, FANFOLD_IO, "cannot copy DD %s", copy.name) : false;

    g_autofree char *path = allocation_path(run, &copy);
    ACT_AS(run->identity);
    return rename(path, channel->path) == 0 || fail_errno(error, "cannot make %s", channel->path);
}

static void give_up(struct run *run, const GError *error)
{
    run_fail(run, error);
    eventfd_write(run->alarm, 1);
}

/* In-stream data has the values that stand when it is opened. */
static void substitute_again(void *context)
{
    struct channels *channels = context;

    for (unsigned i = 0; i < channels->count; i++) {
        const struct dd *dd = channels->all[i].dd;
        g_autoptr(GError) error = NULL;

        while (dd && !dd->symbols)
            dd = dd->next;
        if (dd && is_copied(channels->all[i].dd) &&
            !copy_input(channels->run, &channels->all[i], INLET_AGAIN, &error))
            give_up(channels->run, error);
    }
}

/* ---- Output ---- */

/* Open for writing too, the pipe never shows an end, however often the program closes it. */
static bool open_pipe(struct run *run, struct channel *channel, GError **error)
{
    const struct dd *dd = channel->dd;
    g_autoptr(FanfoldAttrs) given = allocation_hints(run, dd);
    g_autoptr(FanfoldAttrs) hints =
        dd->kind == DD_READER ? reader_hints(given) : fanfold_attrs_copy(given);

    channel->records = records_new(dd->name, hints, &outlet_sink, outlet_for(run, dd));

    ACT_AS(run->identity);
    return (mkfifo(channel->path, 0600) == 0 &&
            (channel->pipe = open(channel->path, O_RDWR | O_NONBLOCK | O_NOFOLLOW | O_CLOEXEC)) >=
                0) ||
           fail_errno(error, "cannot make a pipe for DD %s", dd->name);
}

static void check_output(struct run *run, struct channel *channel, const GError *error)
{
    if (!error)
        return;
    g_clear_pointer(&channel->records, records_free);
    give_up(run, error);
}

/* Only what is there now, so that a program that never rests cannot keep the initiator here. */
static void drain(struct run *run, struct channel *channel)
{
    g_autoptr(GError) error = NULL;
    char chunk[CHUNK];
    int waiting = 0;

    if (!channel->records || ioctl(channel->pipe, FIONREAD, &waiting) < 0)
        return;
    for (ssize_t size;
         waiting > 0 && !error && (size = read(channel->pipe, chunk, sizeof chunk)) > 0;
         waiting -= size) {
        records_feed(channel->records, chunk, size, &error);
        channel->unseen = true;
    }
    check_output(run, channel, error);
}

static void show(struct run *run, struct channel *channel)
{
    g_autoptr(GError) error = NULL;

    if (channel->records && channel->unseen && records_pause(channel->records, &error))
        outlet_flush(outlet_for(run, channel->dd), &error);
    channel->unseen = false;
    check_output(run, channel, error);
}

static void settle(void *context)
{
    struct channels *channels = context;

    for (unsigned i = 0; i < channels->count; i++) {
        drain(channels->run, &channels->all[i]);
        show(channels->run, &channels->all[i]);
    }
}

void channels_wait(struct channels *channels, int fd)
{
    struct run *run = channels->run;
    g_autofree struct pollfd *polled = g_new(struct pollfd, channels->count + 2);

    for (unsigned i = 0; i < channels->count; i++)
        polled[i] = (struct pollfd){channels->all[i].pipe, POLLIN};
    polled[channels->count] = (struct pollfd){fd, POLLIN};
    polled[channels->count + 1] = (struct pollfd){run->alarm, POLLIN};

    g_mutex_unlock(&run->symbols->lock);
    poll(polled, channels->count + 2, MOMENT_MILLISECONDS);
    g_mutex_lock(&run->symbols->lock);

    eventfd_read(run->alarm, &(eventfd_t){0});
    for (unsigned i = 0; i < channels->count; i++)
        if (polled[i].revents)
            drain(run, &channels->all[i]);
    if (g_get_monotonic_time() >= channels->next_flush) {
        channels->next_flush =
            g_get_monotonic_time() + MOMENT_MILLISECONDS * G_TIME_SPAN_MILLISECOND;
        settle(channels);
        job_log_flush(run->log);
    }
}

static bool append_output(struct run *run, const struct channel *channel, GError **error)
{
    struct dd added = own_file(channel, channel->name);
    autoclose int from = allocation_open(run, &added, O_RDONLY | O_CREAT, error);
    autoclose int to =
        from < 0 ? -1 : allocation_open(run, channel->dd, O_WRONLY | O_CREAT | O_APPEND, error);
    char chunk[CHUNK];
    ssize_t size = 0;

    if (to < 0)
        return false;
    while ((size = read(from, chunk, sizeof chunk)) > 0 && io_write(to, chunk, size))
        continue;
    return size == 0 || fail_errno(error, "cannot add to %s", channel->dd->title);
}

/* ---- All of them ---- */

static bool open_channel(struct run *run, struct channel *channel, unsigned number, GError **error)
{
    const struct dd *dd = channel->dd;

    if (is_spooled(dd) || is_copied(dd) || is_appended(dd)) {
        /* In lower case, so that it is the name of no temporary data set. */
        channel->name = g_strdup_printf("dd%u.%s", number, dd->name);
        channel->path = g_build_filename(run->folder, channel->name, NULL);
    } else {
        channel->path = dd_is_allocated(dd) ? allocation_path(run, dd) : g_strdup("/dev/null");
    }
    if (is_spooled(dd))
        return open_pipe(run, channel, error);
    return !is_copied(dd) || copy_input(run, channel, 0, error);
}

struct channels *channels_open(struct run *run)
{
    GPtrArray *dds = run->step->dds;
    g_autoptr(Channels) channels = g_new(struct channels, 1);
    g_autoptr(GError) error = NULL;

    *channels = (struct channels){run, g_new0(struct channel, dds->len)};
    run_folder(run, &error);
    for (unsigned i = 0; !error && i < dds->len; i++) {
        channels->all[channels->count++] = (struct channel){dds->pdata[i], .pipe = -1};
        open_channel(run, &channels->all[i], i + 1, &error);
    }
    if (error) {
        run_fail(run, error);
        return NULL;
    }
    run->symbols->settle = settle;
    run->symbols->changed = substitute_again;
    run->symbols->context = channels;
    return g_steal_pointer(&channels);
}

static void close_channel(struct run *run, struct channel *channel)
{
    g_autoptr(GError) error = NULL;

    drain(run, channel);
    if (channel->records)
        records_finish(channel->records, &error);
    else if (is_appended(channel->dd))
        append_output(run, channel, &error);
    check_output(run, channel, error);

    if (channel->name)
        beneath_remove(run->folder, channel->name, true);
    g_clear_pointer(&channel->records, records_free);
    io_close(&channel->pipe);
    g_free(channel->name);
    g_free(channel->path);
}

void channels_close(struct channels *channels)
{
    channels->run->symbols->settle = NULL;
    channels->run->symbols->changed = NULL;
    for (unsigned i = 0; i < channels->count; i++)
        close_channel(channels->run, &channels->all[i]);
    g_free(channels->all);
    g_free(channels);
}

const char *channels_path(const struct channels *channels, const struct dd *dd)
{
    unsigned i = 0;

    while (channels->all[i].dd != dd)
        i++;
    return channels->all[i].path;
}
