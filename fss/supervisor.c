/* The FSS proper: it starts FSAs and passes the server's messages to them. */
#include "fss/supervisor.h"

#include "fss/connection.h"
#include "fss/fsa/fsa.h"
#include "fss/loader.h"
#include "fss/trace.h"
#include "lib/fields.h"
#include "lib/fsi-wire.h"
#include "lib/io.h"

#include <fcntl.h>
#include <pthread.h>
#include <sys/file.h>
#include <unistd.h>

/* How long STOP FSS waits for FSAs that have disconnected to tidy up. */
#define LAST_WAIT_SECONDS 5

struct application {
    struct fsi *fsi;
    struct fanfold_pool *pool;
    const struct fsi_start *start;
    const struct plugin *plugin;
    pthread_t thread;
    bool has_thread;
};

static void fail_start(struct fsi *fsi, const char *reason)
{
    struct fsi_response response = {.size = sizeof response, .code = 8, .reason = reason};

    fsi_send(fsi, FSI_SEND_RESPONSE, &response);
}

/* The FSS of a server that was killed may live a moment longer, and two must never drive one
 * printer. The lock goes with the process or the descriptor. */
static int lock_state_folder(const struct fsi_start *start)
{
    const char *folder = fanfold_attrs_get(start->parameters, "STATEDIR");
    int fd = folder ? open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;

    if (fd >= 0)
        flock(fd, LOCK_EX);
    return fd;
}

static void *run_application(void *data)
{
    const struct application *application = data;
    const struct plugin *plugin = application->plugin;
    struct fsi *fsi = application->fsi;
    autoclose int lock = lock_state_folder(application->start);

    if (plugin->table.run_fsa)
        plugin->table.run_fsa(fsi, application->start);
    else
        fsa_run(fsi, application->start, plugin->table.name, &plugin->driver, &plugin->formatter);

    if (!fsi->start_answered)
        fail_start(fsi, "the FSA ended without a CONNECT");
    else if (fsi->connected)
        fsi_disconnect(fsi, FSI_DISCONNECT_ABNORMAL);
    return NULL;
}

/* False if its thread still runs after `seconds`. */
static bool application_end(struct application *application, int seconds)
{
    struct timespec deadline;

    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec += seconds;
    if (application->has_thread && pthread_timedjoin_np(application->thread, NULL, &deadline) != 0)
        return false;
    connection_free(application->fsi);
    fanfold_pool_unref(application->pool);
    g_free(application);
    return true;
}

static void reap(GPtrArray *applications, int seconds)
{
    for (unsigned i = applications->len; i-- > 0;)
        if (application_end(applications->pdata[i], seconds))
            g_ptr_array_remove_index(applications, i);
}

static struct application *start_application(struct link *link, const struct message *message)
{
    struct application *application = g_new0(struct application, 1);
    g_autoptr(GError) error = NULL;

    application->pool = fanfold_pool_new();
    application->start = fsi_wire_start(message, application->pool);
    application->fsi = connection_new(link, application->start->id);
    trace_call(application->start->id, FSI_ORDER, message);

    application->plugin = loader_load(application->start->driver, &error);
    application->has_thread =
        application->plugin &&
        pthread_create(&application->thread, NULL, run_application, application) == 0;
    if (!application->has_thread)
        fail_start(application->fsi, error ? error->message : "cannot make a thread for the FSA");
    return application;
}

/* The newest with this id: one that has disconnected may still be tidying up. */
static struct fsi *find_fsi(const GPtrArray *applications, int64_t id)
{
    for (unsigned i = applications->len; i-- > 0;) {
        const struct application *application = applications->pdata[i];

        if (application->fsi->id == id)
            return application->fsi;
    }
    return NULL;
}

static enum fsi_order_id order_in(const struct message *message)
{
    if (!message_is(message, "order"))
        return 0;

    g_autoptr(FanfoldPool) pool = fanfold_pool_new();
    return fsi_wire_order(message, pool)->id;
}

static void tell_for_fss(struct link *link, enum fsi_function function)
{
    g_autoptr(Message) message = message_new(function == FSI_CONNECT ? "connect" : "disconnect");

    message_add_number(message, "fsa", 0);
    if (function == FSI_DISCONNECT)
        message_add_number(message, "type", FSI_DISCONNECT_NORMAL);
    trace_call(0, function, message);
    link_send(link, message, NULL);
}

void supervisor_run(struct link *link)
{
    g_autoptr(GPtrArray) applications = g_ptr_array_new();
    enum fsi_order_id order = 0;

    tell_for_fss(link, FSI_CONNECT);
    while (order != FSI_ORDER_STOP_FSS) {
        g_autoptr(Message) message = link_receive(link, NULL);

        /* Nothing is tidied: the next server goes on from the checkpoints, as after any crash. */
        if (!message)
            _exit(EXIT_FAILURE);

        struct fsi *fsi = find_fsi(applications, message_number(message, "fsa", 0));
        order = order_in(message);
        if (order == FSI_ORDER_STOP_FSS) {
            trace_call(0, FSI_ORDER, message);
        } else if (order == FSI_ORDER_START_FSA) {
            reap(applications, 0);
            g_ptr_array_add(applications, start_application(link, message));
        } else if (message_is(message, "trace")) {
            trace_select(link, message_number(message, "functions", 0));
        } else if (fsi) {
            connection_hear(fsi, g_steal_pointer(&message));
        }
    }
    reap(applications, LAST_WAIT_SECONDS);
    tell_for_fss(link, FSI_DISCONNECT);
    if (applications->len > 0)
        _exit(EXIT_FAILURE);
}
