/* Asks the FSS program about a plugin, and keeps the answer. */
#include "lib/plugins.h"

#include "lib/fsi-wire.h"
#include "lib/paths.h"

#include <poll.h>
#include <sys/socket.h>

#define DESCRIBE_SECONDS 30

GSubprocess *plugins_spawn_fss(const char *first, const char *second, struct link **link,
                               GError **error)
{
    g_autofree char *program = paths_program("fanfold-fss");
    g_autoptr(GSubprocessLauncher) launcher = g_subprocess_launcher_new(G_SUBPROCESS_FLAGS_NONE);
    g_autoptr(GError) cause = NULL;
    int ends[2];

    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) < 0) {
        error_set_errno(error, "cannot make a socket for %s", program);
        return NULL;
    }

    g_autoptr(Link) ours = link_new(ends[0]);
    g_subprocess_launcher_take_fd(launcher, ends[1], FSI_WIRE_FD);

    GSubprocess *process =
        g_subprocess_launcher_spawn(launcher, &cause, program, first, second, NULL);
    if (process)
        *link = g_steal_pointer(&ours);
    else
        error_set(error, FANFOLD_IO, "%s", cause->message);
    return process;
}

static void add_parameter(GArray *parameters, const struct message *message)
{
    /* Interned, as they last for as long as the process does. */
    struct fanfold_parameter parameter = {
        .name = g_intern_string(message_text(message, "name")),
        .type = message_number(message, "type", 0),
        .help = g_intern_string(message_text(message, "help")),
        .preset = g_intern_string(message_text(message, "preset")),
        .flags = message_number(message, "flags", 0),
        .least = message_number(message, "least", 0),
        .most = message_number(message, "most", 0),
        .choices = g_intern_string(message_text(message, "choices")),
    };

    g_array_append_val(parameters, parameter);
}

static struct plugin *read_description(struct link *link, const char *driver, GError **error)
{
    g_autoptr(GArray) parameters = g_array_new(true, true, sizeof(struct fanfold_parameter));
    struct pollfd waiting = {.fd = link_fd(link), .events = POLLIN};

    while (poll(&waiting, 1, DESCRIBE_SECONDS * 1000) != 0) {
        g_autoptr(Message) message = link_receive(link, NULL);

        if (!message)
            break;
        if (message_is(message, "parameter")) {
            add_parameter(parameters, message);
            continue;
        }
        if (!message_outcome(message, error))
            return NULL;

        struct plugin *plugin = g_new(struct plugin, 1);
        *plugin = (struct plugin){
            .name = g_strdup(message_text(message, "name")),
            .path = g_strdup(message_text(message, "path")),
            .page_mode = message_number(message, "page_mode", 0) != 0,
            .parameters = (void *)g_array_free(g_steal_pointer(&parameters), false),
        };
        return plugin;
    }
    error_set(error, FANFOLD_IO,
              "driver %s crashed or hung as it was loaded; try fanfold "
              "check-driver on it",
              driver);
    return NULL;
}

static struct plugin *describe(const char *driver, GError **error)
{
    g_autoptr(Link) link = NULL;
    g_autoptr(GSubprocess) process = plugins_spawn_fss("--describe", driver, &link, error);

    if (!process)
        return NULL;

    struct plugin *plugin = read_description(link, driver, error);
    if (!plugin)
        g_subprocess_force_exit(process);
    return plugin;
}

const struct plugin *plugins_find(const char *driver, GError **error)
{
    static GMutex lock;
    static GData *known;
    g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&lock);
    struct plugin *plugin = g_datalist_get_data(&known, driver);

    if (!plugin && (plugin = describe(driver, error)))
        g_datalist_set_data(&known, driver, plugin);
    return plugin;
}
