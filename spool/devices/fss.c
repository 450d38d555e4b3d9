/* Starts, stops and watches one FSS process. */
#include "spool/devices/fss.h"

#include "lib/plugins.h"

#define FIRST_BACK_OFF_MS 100
#define MOST_BACK_OFF_MS 30000
/* An FSS that lasted this long is not failing over and over. */
#define STEADY_SECONDS 10
#define LINGER_MS 1000

static const struct fanfold_parameter keywords[] = {
    {"AUTOSTOP", FANFOLD_PARAMETER_FLAG, "End the FSS when all its printers are drained", "NO"},
    {"CONNTIME", FANFOLD_PARAMETER_NUMBER, "Seconds to connect or disconnect", "60", 0, 1, 86400},
    {"ORDERTIME", FANFOLD_PARAMETER_NUMBER, "Seconds to answer an order", "300", 0, 1, 86400},
    {"WATCHDOG", FANFOLD_PARAMETER_NUMBER, "Seconds for a driver call or QUERY", "60", 0, 1, 86400},
    {"PROC", FANFOLD_PARAMETER_TEXT, "JES2's procedure name, which has no meaning here"},
    {"HASPFSSM", FANFOLD_PARAMETER_TEXT, "JES2's module name, which has no meaning here"},
    {0},
};

struct fss *fss_new(const char *name, uint32_t number, const struct statement *statement,
                    const struct fss_listener *listener, void *context, GError **error)
{
    g_autoptr(FanfoldAttrs) values = statement_read(statement, keywords, NULL, error);

    if (!values)
        return NULL;

    struct fss *fss = g_new(struct fss, 1);
    *fss = (struct fss){
        .name = g_strdup(name),
        .number = number,
        .autostop = fanfold_attrs_flag(values, "AUTOSTOP", false),
        .connect_seconds = fanfold_attrs_number(values, "CONNTIME", 0),
        .order_seconds = fanfold_attrs_number(values, "ORDERTIME", 0),
        .watchdog_seconds = fanfold_attrs_number(values, "WATCHDOG", 0),
        .listener = listener,
        .context = context,
    };
    return fss;
}

unsigned fss_back_off_ms(unsigned failures)
{
    return MIN(FIRST_BACK_OFF_MS << MIN(failures - 1, 16), MOST_BACK_OFF_MS);
}

static void set_timer(struct fss *fss, unsigned ms, GSourceOnceFunc action)
{
    g_clear_handle_id(&fss->timer, g_source_remove);
    fss->timer = g_timeout_add_once(ms, action, fss);
}

void fss_end_rest(struct fss *fss)
{
    if (fss->phase != FSS_RESTING)
        return;
    g_clear_handle_id(&fss->timer, g_source_remove);
    fss->phase = FSS_DOWN;
}

static void rest_is_over(void *data)
{
    struct fss *fss = data;

    fss->timer = 0;
    fss_end_rest(fss);
    fss->listener->ready(fss->context, fss);
}

static char *describe_exit(GSubprocess *process)
{
    if (!g_subprocess_get_if_signaled(process))
        return g_strdup_printf("it exited with status %d", g_subprocess_get_exit_status(process));

    int signal = g_subprocess_get_term_sig(process);
    return g_strdup_printf("it died of signal %d (%s)", signal, g_strsignal(signal));
}

static void finish(void *data)
{
    struct fss *fss = data;
    g_autofree char *fault = g_steal_pointer(&fss->fault);

    if (!fault && !(fss->stop_ordered && g_subprocess_get_successful(fss->process)))
        fault = describe_exit(fss->process);
    g_clear_handle_id(&fss->timer, g_source_remove);
    g_clear_pointer(&fss->link, link_free);
    g_clear_object(&fss->process);
    fss->pid = 0;
    fss->phase = fault ? FSS_RESTING : FSS_DOWN;

    if (g_get_monotonic_time() - fss->started > STEADY_SECONDS * G_TIME_SPAN_SECOND)
        fss->failures = 0;
    if (fault)
        set_timer(fss, fss_back_off_ms(++fss->failures), rest_is_over);
    fss->listener->ended(fss->context, fss, fault);
}

static void process_ended(GObject *process, GAsyncResult *result, void *data)
{
    struct fss *fss = data;

    fss->exited = true;
    fss->phase = FSS_ENDING;
    /* Its last checkpoints may still be in the socket, which a child of its own may keep open. */
    if (fss->link)
        set_timer(fss, LINGER_MS, finish);
    else
        finish(fss);
}

void fss_kill(struct fss *fss, const char *format, ...)
{
    va_list arguments;

    if (!fss->process || fss->exited || fss->fault)
        return;
    va_start(arguments, format);
    fss->fault = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    fss->phase = FSS_ENDING;
    g_subprocess_force_exit(fss->process);
}

static void time_is_up(void *data)
{
    struct fss *fss = data;

    fss->timer = 0;
    fss_kill(fss, "it did not %s in %u seconds", fss->phase == FSS_STARTING ? "connect" : "end",
             fss->connect_seconds);
}

static void await_exit(struct fss *fss)
{
    fss->phase = FSS_ENDING;
    if (!fss->exited)
        set_timer(fss, fss->connect_seconds * 1000, time_is_up);
}

static void heard(void *context, struct message *message)
{
    struct fss *fss = context;

    if (!message) {
        g_clear_pointer(&fss->link, link_free);
        if (fss->exited)
            finish(fss);
        else
            await_exit(fss);
    } else if (message_is(message, "refuse")) {
        const char *reason = message_text(message, "reason");

        fss_kill(fss, "it refused an order: %s", reason ? reason : "no reason given");
    } else if (message_number(message, "fsa", 0) == 0 && message_is(message, "connect")) {
        if (fss->phase != FSS_STARTING)
            return;
        g_clear_handle_id(&fss->timer, g_source_remove);
        fss->phase = FSS_CONNECTED;
        fss->listener->ready(fss->context, fss);
    } else if (message_number(message, "fsa", 0) == 0 && message_is(message, "disconnect")) {
        await_exit(fss);
    } else {
        fss->listener->heard(fss->context, fss, message);
    }
}

void fss_start(struct fss *fss)
{
    g_autoptr(GError) error = NULL;

    if (fss->phase != FSS_DOWN)
        return;
    fss->phase = FSS_STARTING;
    fss->started = g_get_monotonic_time();
    fss->exited = fss->stop_ordered = false;
    fss->process = plugins_spawn_fss(fss->name, NULL, &fss->link, &error);
    if (!fss->process) {
        fss->fault = g_strdup(error->message);
        set_timer(fss, 0, finish);
        return;
    }

    const char *pid = g_subprocess_get_identifier(fss->process);
    fss->pid = pid ? (int)g_ascii_strtoll(pid, NULL, 10) : 0;
    link_watch(fss->link, heard, fss);
    g_subprocess_wait_async(fss->process, NULL, process_ended, fss);
    set_timer(fss, fss->connect_seconds * 1000, time_is_up);
}

void fss_send(struct fss *fss, uint32_t fsa, struct message *message)
{
    message_add_number(message, "fsa", fsa);
    if (fss->link)
        link_send(fss->link, message, NULL);
}

void fss_stop(struct fss *fss)
{
    if (fss->phase != FSS_CONNECTED)
        return;

    g_autoptr(Message) message = message_new("order");
    fsi_wire_put_order(message, &(struct fsi_order){FSI_ORDER_STOP_FSS, FSI_STOP_NORMAL});
    fss_send(fss, 0, message);
    fss->stop_ordered = true;
    await_exit(fss);
}
