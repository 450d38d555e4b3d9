/* A data set as the PDF that it will print as. A `fanfold print` draws it, from the spool's own
 * file, so that no driver runs in the server. */
#include "lib/io.h"
#include "lib/paths.h"
#include "spool/devices/devices.h"
#include "spool/web/routes.h"

#include <errno.h>
#include <fcntl.h>
#include <gio/gunixinputstream.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define MOST_AT_ONCE 2
#define MOST_SECONDS 300
#define PIECE 65536
#define MOST_COMPLAINT 2048

/* These are about the queue, not the page. */
static const char *const left_out[] = {"FREE",    "HOLD",       "OUTDISP", "OUTLIM",
                                       "SEGMENT", "WRITER",     "NOTIFY",  "DEST",
                                       "CLASS",   "INCOMPLETE", NULL};

static struct {
    GMutex lock;
    GCond freed;
    unsigned running;
} turns;

static void count_turn(int change)
{
    g_mutex_lock(&turns.lock);
    while (turns.running + change > MOST_AT_ONCE)
        g_cond_wait(&turns.freed, &turns.lock);
    turns.running += change;
    g_cond_broadcast(&turns.freed);
    g_mutex_unlock(&turns.lock);
}

static void add_option(GStrvBuilder *arguments, const char *name, const char *value)
{
    g_autofree char *lower = g_ascii_strdown(name, -1);
    g_autofree char *option = g_strconcat("--", lower, "=", value, NULL);

    g_strv_builder_add(arguments, option);
}

/* A real printer has no bars on its paper, and a model only if it is told to emulate one. */
static void add_printer(GStrvBuilder *arguments, const struct foreseen_printer *printer,
                        struct fanfold_attrs *attrs)
{
    const bool is_virtual =
        g_str_equal(printer->driver, "1403") || g_str_equal(printer->driver, "3800");
    const char *model = is_virtual ? printer->driver : printer->emulate;
    g_autofree char *space = g_strconcat("SPACE=", printer->space, NULL);

    if (model && !attrs_need_page_mode(attrs))
        add_option(arguments, "printer", model);
    if (!is_virtual && !fanfold_attrs_get(attrs, "PAPER"))
        fanfold_attrs_set(attrs, "PAPER", "PLAIN");
    add_option(arguments, "param", space);
}

/* The answer's header names the printer whose defaults these are. */
static GStrv arguments_for(const struct call *call, const struct job *job,
                           const struct dataset *dataset, const char *records)
{
    struct spool *spool = call->server->spool;
    g_autoptr(GPtrArray) outputs = outputs_of_dataset(spool, dataset->key, NULL);
    const struct output *output = outputs && outputs->len ? outputs->pdata[0] : NULL;
    g_autoptr(Group) group = output ? groups_get(spool, output->group, NULL) : NULL;
    g_autoptr(ForeseenPrinter) printer =
        group ? devices_foresee(call->server->devices, group) : NULL;
    g_autoptr(FanfoldAttrs) attrs = spool_resolve(spool, output ? output->attrs : dataset->attrs,
                                                  job->attrs, printer ? printer->defaults : NULL);
    g_autoptr(GStrvBuilder) arguments = g_strv_builder_new();
    g_autofree char *folder = paths_commands();
    g_autofree char *program = g_build_filename(folder, "fanfold", NULL);
    const char *name;

    g_strv_builder_add_many(arguments, program, "print", "-", "--output=-", NULL);
    add_option(arguments, "stored", records);
    fanfold_attrs_fill(attrs, dataset->attrs);
    fanfold_attrs_set(attrs, "JOBNAME", job->name);
    if (printer) {
        add_printer(arguments, printer, attrs);
        exchange_set_header(call->exchange, "Fanfold-Printer", printer->name);
    }
    for (size_t i = 0; (name = fanfold_attrs_name(attrs, i)); i++)
        if (fanfold_attr_find(name) && !g_strv_contains(left_out, name))
            add_option(arguments, name, fanfold_attrs_get(attrs, name));
    for (size_t i = 0; (name = fanfold_attrs_item(spool->print_settings, "RESOURCES", i)); i++)
        add_option(arguments, "resources", name);
    return g_strv_builder_end(arguments);
}

/* The child writes nothing until the PDF is whole. */
static bool wait_for_pdf(int fd, GError **error)
{
    return TEMP_FAILURE_RETRY(poll(&(struct pollfd){fd, POLLIN}, 1, MOST_SECONDS * 1000)) > 0 ||
           fail(error, FANFOLD_LIMIT, "the pages were not drawn in %d seconds", MOST_SECONDS);
}

static bool pass_on(struct call *call, int fd, GError **error)
{
    g_autofree char *piece = g_malloc(PIECE);
    ssize_t size;

    while ((size = TEMP_FAILURE_RETRY(read(fd, piece, PIECE))) > 0)
        if (!exchange_write(call->exchange, "application/pdf", piece, (size_t)size, error))
            return false;
    return size == 0 || fail_errno(error, "cannot read the preview");
}

/* Its last line is why it failed. */
static bool fail_with_complaint(int fd, GError **error)
{
    char text[MOST_COMPLAINT + 1] = "";
    const off_t end = lseek(fd, 0, SEEK_END);

    io_read_at(fd, text, MOST_COMPLAINT, MAX(end - MOST_COMPLAINT, 0));

    const char *last = g_strrstr(g_strchomp(text), "fanfold: ");
    return fail(error, FANFOLD_BAD_DATA, "%s",
                last ? last + strlen("fanfold: ") : "the pages could not be drawn");
}

static GSubprocess *start_child(GStrv arguments, int input, int complaints, GError **error)
{
    g_autoptr(GSubprocessLauncher) launcher =
        g_subprocess_launcher_new(G_SUBPROCESS_FLAGS_STDOUT_PIPE);
    g_autoptr(GError) cause = NULL;

    g_subprocess_launcher_take_stdin_fd(launcher, fcntl(input, F_DUPFD_CLOEXEC, 0));
    g_subprocess_launcher_take_stderr_fd(launcher, fcntl(complaints, F_DUPFD_CLOEXEC, 0));

    GSubprocess *child =
        g_subprocess_launcher_spawnv(launcher, (const char *const *)arguments, &cause);
    if (!child)
        error_set(error, FANFOLD_IO, "cannot draw the pages: %s", cause->message);
    return child;
}

static bool draw(struct call *call, GStrv arguments, int input, GError **error)
{
    autoclose int complaints = memfd_create("preview", MFD_CLOEXEC);

    if (complaints < 0)
        return fail_errno(error, "cannot draw the pages");
    count_turn(1);

    g_autoptr(GSubprocess) child = start_child(arguments, input, complaints, error);
    const int fd =
        child ? g_unix_input_stream_get_fd(G_UNIX_INPUT_STREAM(g_subprocess_get_stdout_pipe(child)))
              : -1;
    const bool drawn = child && wait_for_pdf(fd, error);
    count_turn(-1);
    if (!child)
        return false;

    const bool passed = drawn && pass_on(call, fd, error);
    if (!passed)
        g_subprocess_send_signal(child, SIGTERM);
    return passed &&
           (g_subprocess_wait_check(child, NULL, NULL) || fail_with_complaint(complaints, error));
}

static bool send_pdf(struct call *call, GError **error)
{
    struct spool *spool = call->server->spool;
    g_autoptr(Job) job = call_find_job(call, call_word(call, 0), error);
    g_autoptr(Dataset) dataset =
        job ? call_find_dataset(call, job, call_word(call, 1), error) : NULL;
    autoclose int input = dataset ? datasets_open(spool, dataset->key, error) : -1;
    long most = LONG_MAX;

    if (input < 0 || !call_number(call, "records", 1, LONG_MAX, &most, error))
        return false;

    g_autofree char *records = g_strdup_printf("%ld", most);
    g_auto(GStrv) arguments = arguments_for(call, job, dataset, records);
    return draw(call, arguments, input, error);
}

const struct route preview_routes[] = {{"GET", "/api/jobs/*/datasets/*/pdf", send_pdf}, {0}};
