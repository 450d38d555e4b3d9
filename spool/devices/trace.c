/* Hands trace entries from the main loop to the threads that watch them. */
#include "spool/devices/trace.h"

#include "lib/fsi-wire.h"
#include "lib/operands.h"

#include <sys/eventfd.h>
#include <unistd.h>

#define MOST_WAITING_ROWS 20000

struct tracer {
    GMutex lock;
    GList *watches;
    void (*changed)(void *context);
    void *context;
};

struct trace_watch {
    struct tracer *tracer;
    GStrv printers;
    uint32_t functions;
    int fd;
    GQueue rows;
    uint64_t missed;
};

struct tracer *tracer_new(void (*changed)(void *context), void *context)
{
    struct tracer *tracer = g_new0(struct tracer, 1);

    tracer->changed = changed;
    tracer->context = context;
    return tracer;
}

/* The bit of the function of that name, or with NULL those of all. */
static uint32_t bits_named(const char *name)
{
    uint32_t bits = 0;

    for (int function = FSI_ORDER; function <= FSI_DISCONNECT; function++) {
        const char *known = fsi_wire_function_name(function);

        if (known && (!name || g_ascii_strcasecmp(name, known) == 0))
            bits |= fsi_wire_trace_bit(function);
    }
    return bits;
}

bool trace_parse_functions(const char *list, uint32_t *functions, GError **error)
{
    *functions = list ? 0 : bits_named(NULL);
    if (!list)
        return true;

    g_auto(GStrv) names = operand_items(list, error);
    for (char **name = names; name && *name; name++) {
        if (!bits_named(*name))
            return fail(error, FANFOLD_INVALID,
                        "the FSI has no function %s; expected ORDER, POST, GETDS, GETREC, "
                        "FREEREC, RELDS, CHKPT, SEND, CONNECT or DISCONNECT",
                        *name);
        *functions |= bits_named(*name);
    }
    return names != NULL;
}

static uint32_t wanted_by(const struct trace_watch *watch, const char *printer)
{
    bool watched = !watch->printers || g_strv_contains((const char **)watch->printers, printer);

    return watched ? watch->functions : 0;
}

uint32_t tracer_wanted(struct tracer *tracer, const char *printer)
{
    g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&tracer->lock);
    uint32_t functions = 0;

    for (GList *node = tracer->watches; node; node = node->next)
        functions |= wanted_by(node->data, printer);
    return functions;
}

void tracer_publish(struct tracer *tracer, const char *device, const struct message *entry)
{
    g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&tracer->lock);
    enum fsi_function function = message_number(entry, "function", 0);

    for (GList *node = tracer->watches; node; node = node->next) {
        struct trace_watch *watch = node->data;

        if (!(wanted_by(watch, device) & fsi_wire_trace_bit(function)))
            continue;
        if (watch->rows.length == MOST_WAITING_ROWS) {
            watch->missed++;
            continue;
        }

        struct message *row = message_new("row");
        message_add_text(row, "device", device);
        message_add_text(row, "function", fsi_wire_function_name(function));
        message_add_number(row, "sequence", message_number(entry, "sequence", 0));
        message_add_number(row, "time", message_number(entry, "time", 0));
        message_add_text(row, "text", message_text(entry, "text"));
        message_add_number(row, "missed", (int64_t)watch->missed);
        watch->missed = 0;
        g_queue_push_tail(&watch->rows, row);
        eventfd_write(watch->fd, 1);
    }
}

struct trace_watch *trace_watch_new(struct tracer *tracer, GStrv printers, uint32_t functions,
                                    GError **error)
{
    int fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);

    if (fd < 0) {
        error_set_errno(error, "cannot start a trace");
        g_strfreev(printers);
        return NULL;
    }

    struct trace_watch *watch = g_new(struct trace_watch, 1);
    *watch = (struct trace_watch){tracer, printers, functions, fd};
    g_mutex_lock(&tracer->lock);
    tracer->watches = g_list_prepend(tracer->watches, watch);
    g_mutex_unlock(&tracer->lock);
    tracer->changed(tracer->context);
    return watch;
}

void trace_watch_free(struct trace_watch *watch)
{
    struct tracer *tracer = watch->tracer;

    g_mutex_lock(&tracer->lock);
    tracer->watches = g_list_remove(tracer->watches, watch);
    g_mutex_unlock(&tracer->lock);
    tracer->changed(tracer->context);

    g_queue_clear_full(&watch->rows, (GDestroyNotify)message_free);
    g_strfreev(watch->printers);
    close(watch->fd);
    g_free(watch);
}

int trace_watch_fd(const struct trace_watch *watch)
{
    return watch->fd;
}

struct message *trace_watch_next(struct trace_watch *watch)
{
    g_autoptr(GMutexLocker) locked = g_mutex_locker_new(&watch->tracer->lock);
    eventfd_t count;

    if (watch->rows.length == 0)
        eventfd_read(watch->fd, &count);
    return g_queue_pop_head(&watch->rows);
}
