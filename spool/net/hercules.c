/* HERCULES statements: a thread for each, which stays connected to a socket printer. */
#include "spool/net/net.h"

#include "lib/text.h"
#include "spool/config.h"
#include "spool/net/hercules-jobs.h"

#include <gio/gio.h>
#include <netinet/in.h>
#include <netinet/tcp.h>

#define PIECE (256 * 1024)
#define CONNECT_SECONDS 10
#define KEEPALIVE_SECONDS 30

/* In microseconds. */
#define RETRY 250000
#define PAUSE 200000           /* with no bytes: browsers see the page so far */
#define SYNC G_USEC_PER_SEC    /* the longest that bytes wait for the disk */
#define SETTLED G_USEC_PER_SEC /* Hercules drops a second client sooner */

struct hercules {
    struct events *events;
    char *label;
    char *address;
    GSocketConnectable *target;
    enum printout_form form;
    int64_t silence;
    struct separators *separators;
    struct hercules_jobs jobs;
    char *last_said;
};

/* When each thing is due; 0 if it is not. */
struct timers {
    int64_t pause, sync, silence;
};

static const struct fanfold_parameter keywords[] = {
    {"CONNECT", FANFOLD_PARAMETER_TEXT, "the printer's HOST:PORT, or the path of its socket",
     .flags = FANFOLD_PARAMETER_REQUIRED},
    {"CODEPAGE", FANFOLD_PARAMETER_TEXT, "Hercules' CODEPAGE setting, such as 819/037"},
    {"RAWCC", FANFOLD_PARAMETER_CHOICE, "Whether it has rawcc", "AUTO", .choices = "AUTO|YES|NO"},
    {"SEPARATORS", FANFOLD_PARAMETER_CHOICE, "Whose separators", "AUTO",
     .choices = SEPARATOR_KINDS},
    {"JOBSTART", FANFOLD_PARAMETER_TEXT, "Pattern of a line on a job's first page"},
    {"JOBEND", FANFOLD_PARAMETER_TEXT, "Pattern of a line on a job's last page"},
    {"JOBFIELDS", FANFOLD_PARAMETER_TEXT, "Pattern of further lines on those pages"},
    {"SILENCE", FANFOLD_PARAMETER_NUMBER, "Seconds that end a job with no trailer", "3", .least = 1,
     .most = 86400},
    {"OWNER", FANFOLD_PARAMETER_TEXT, "The user who owns the output", "*HERCULES"},
    {0},
};

/* An attempt fails four times a second, for months perhaps: the log has only what is new. */
G_GNUC_PRINTF(2, 3)
static void say(struct hercules *hercules, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    if (g_strcmp0(text, hercules->last_said) != 0)
        events_log(hercules->events, NULL, "%s: %s", hercules->label, text);
    g_free(hercules->last_said);
    hercules->last_said = text;
}

static bool is_due(int64_t *timer, int64_t now)
{
    bool due = *timer && *timer <= now;

    if (due)
        *timer = 0;
    return due;
}

/* Does what is due, and returns the microseconds until the next thing is; -1 for never. */
static int64_t keep_time(struct hercules *hercules, GSocket *socket, struct printout *printout,
                         struct timers *timers)
{
    int64_t now = g_get_monotonic_time();
    /* If bytes wait, it is we who were slow, not the printer. */
    bool quiet = !g_socket_condition_check(socket, G_IO_IN);
    bool paused = quiet && is_due(&timers->pause, now);
    bool sync = is_due(&timers->sync, now);

    if (paused)
        printout_flush(printout, NULL);
    if (quiet && is_due(&timers->silence, now))
        printout_silence(printout, NULL);
    hercules_jobs_save(&hercules->jobs, sync);
    if (paused && !sync && !timers->sync)
        timers->sync = now + SYNC;

    int64_t next = MIN(timers->pause ?: INT64_MAX,
                       MIN(timers->sync ?: INT64_MAX, timers->silence ?: INT64_MAX));
    return next == INT64_MAX ? -1 : MAX(next - g_get_monotonic_time(), 0) + 1000;
}

/* Until the line drops. The sink never fails, so neither does the printout. */
static void receive(struct hercules *hercules, GSocket *socket)
{
    struct hercules_jobs *jobs = &hercules->jobs;
    g_autoptr(Printout) printout =
        printout_new(hercules->form, hercules->separators, jobs->given, &hercules_jobs_sink, jobs);
    g_autofree char *buffer = g_malloc(PIECE);
    struct timers timers = {0};

    jobs->printout = printout;
    for (int64_t wait = -1;; wait = keep_time(hercules, socket, printout, &timers)) {
        if (!g_socket_condition_timed_wait(socket, G_IO_IN, wait, NULL, NULL))
            continue;

        gssize size = g_socket_receive(socket, buffer, PIECE, NULL, NULL);
        if (size <= 0)
            break;
        printout_feed(printout, (const uint8_t *)buffer, size, NULL);

        int64_t now = g_get_monotonic_time();
        timers = (struct timers){now + PAUSE, timers.sync ?: now + SYNC, now + hercules->silence};
    }
    printout_finish(printout, NULL);
}

/* Trying a free port of this machine for long enough, a socket ends up connected to itself. */
static bool is_looped(GSocket *socket)
{
    g_autoptr(GSocketAddress) local = g_socket_get_local_address(socket, NULL);
    g_autoptr(GSocketAddress) remote = g_socket_get_remote_address(socket, NULL);
    if (!G_IS_INET_SOCKET_ADDRESS(local) || !remote)
        return false;

    g_autofree char *one = g_socket_connectable_to_string(G_SOCKET_CONNECTABLE(local));
    g_autofree char *other = g_socket_connectable_to_string(G_SOCKET_CONNECTABLE(remote));
    return g_str_equal(one, other);
}

static bool is_turned_away(GSocket *socket)
{
    char byte;

    return g_socket_condition_timed_wait(socket, G_IO_IN, SETTLED, NULL, NULL) &&
           recv(g_socket_get_fd(socket), &byte, 1, MSG_PEEK) <= 0;
}

static void attend(struct hercules *hercules, GSocket *socket)
{
    bool was_turned_away = hercules->last_said && strstr(hercules->last_said, "another client");

    /* A host that was switched off closes nothing, and we never write. */
    g_socket_set_timeout(socket, 0);
    g_socket_set_keepalive(socket, TRUE);
    g_socket_set_option(socket, IPPROTO_TCP, TCP_KEEPIDLE, KEEPALIVE_SECONDS, NULL);
    g_socket_set_option(socket, IPPROTO_TCP, TCP_KEEPINTVL, KEEPALIVE_SECONDS / 3, NULL);

    if (!was_turned_away)
        say(hercules, "connected to %s", hercules->address);
    if (is_turned_away(socket)) {
        say(hercules, "%s hung up, as it does while it has another client; still trying",
            hercules->address);
        return;
    }
    say(hercules, "connected to %s", hercules->address);
    receive(hercules, socket);
    say(hercules, "lost %s; reconnecting", hercules->address);
}

static void *run(void *data)
{
    struct hercules *hercules = data;
    g_autoptr(GSocketClient) client = g_socket_client_new();

    g_socket_client_set_enable_proxy(client, FALSE);
    g_socket_client_set_timeout(client, CONNECT_SECONDS);
    for (;; g_usleep(RETRY)) {
        g_autoptr(GError) error = NULL;
        g_autoptr(GSocketConnection) connection =
            g_socket_client_connect(client, hercules->target, NULL, &error);

        if (!connection)
            say(hercules, "waiting for %s: %s", hercules->address, error->message);
        else if (!is_looped(g_socket_connection_get_socket(connection)))
            attend(hercules, g_socket_connection_get_socket(connection));
    }
    return NULL;
}

static GSocketConnectable *parse_target(const char *text, GError **error)
{
    if (text[0] == '/')
        return G_SOCKET_CONNECTABLE(g_unix_socket_address_new(text));

    bool port_only = strspn(text, G_CSET_DIGITS) == strlen(text);
    g_autofree char *whole = g_strconcat(port_only ? "127.0.0.1:" : "", text, NULL);
    g_autoptr(GSocketConnectable) target = g_network_address_parse(whole, 0, NULL);
    if (!target || g_network_address_get_port(G_NETWORK_ADDRESS(target)) == 0) {
        error_set(error, FANFOLD_INVALID,
                  "'%s' is no socket printer: write HOST:PORT, such as 127.0.0.1:1403", text);
        return NULL;
    }
    return g_steal_pointer(&target);
}

/* Of a pair such as 819/037, the stream is in the first. */
static bool set_encoding(struct fanfold_attrs *attrs, const char *codepage, GError **error)
{
    g_autofree char *name = codepage ? g_strndup(codepage, strcspn(codepage, "/")) : NULL;

    if (fanfold_attrs_get(attrs, "CC") || fanfold_attrs_get(attrs, "RECFM") ||
        fanfold_attrs_get(attrs, "LRECL") || fanfold_attrs_get(attrs, "DATATYPE"))
        return fail(error, FANFOLD_INVALID,
                    "leave out CC, RECFM, LRECL and DATATYPE: a socket printer has its own form");
    if (name && g_ascii_strcasecmp(name, "DEFAULT") != 0)
        return succeeded(fanfold_attrs_set(attrs, "ENCODING", name), error);
    return fanfold_attrs_get(attrs, "ENCODING") ||
           succeeded(fanfold_attrs_set(attrs, "ENCODING", "HERCULES"), error);
}

static bool start_one(struct server *server, const struct statement *statement, GError **error)
{
    g_autoptr(FanfoldAttrs) attrs = fanfold_attrs_new();
    g_autoptr(FanfoldAttrs) values = statement_read(statement, keywords, attrs, error);
    if (!values)
        return false;
    if (!set_encoding(attrs, fanfold_attrs_get(values, "CODEPAGE"), error))
        return statement_blame(statement, "CODEPAGE", error);

    g_autoptr(GSocketConnectable) target =
        parse_target(fanfold_attrs_get(values, "CONNECT"), error);
    if (!target)
        return statement_blame(statement, "CONNECT", error);

    struct separator_settings settings = {
        fanfold_attrs_get(values, "SEPARATORS"), fanfold_attrs_get(values, "JOBSTART"),
        fanfold_attrs_get(values, "JOBEND"), fanfold_attrs_get(values, "JOBFIELDS")};
    struct separators *separators = separators_new(&settings, error);
    if (!separators)
        return statement_blame(statement, NULL, error);

    const char *name = statement->subscript;
    struct hercules *hercules = g_new(struct hercules, 1);
    char *label = name ? g_strdup_printf("HERCULES(%s)", name) : g_strdup("HERCULES");
    *hercules = (struct hercules){
        .events = server->events,
        .label = label,
        .address = g_strdup(fanfold_attrs_get(values, "CONNECT")),
        .target = g_steal_pointer(&target),
        .form = attrs_is(values, "RAWCC", "YES")  ? PRINTOUT_RAWCC
                : attrs_is(values, "RAWCC", "NO") ? PRINTOUT_TEXT
                                                  : PRINTOUT_UNKNOWN,
        .silence = fanfold_attrs_number(values, "SILENCE", 0) * G_USEC_PER_SEC,
        .separators = separators,
        .jobs = {server, label, text_to_name(name ?: "", "HERCULES"),
                 g_strdup(fanfold_attrs_get(values, "OWNER")), g_steal_pointer(&attrs)},
    };
    g_thread_unref(g_thread_new("hercules", run, hercules));
    return true;
}

static bool start(struct server *server, GError **error)
{
    g_autoptr(GPtrArray) statements = config_statements(server->config, "HERCULES");

    if (!hercules_tail_recover(server, error))
        return false;
    for (guint i = 0; i < statements->len; i++)
        if (!start_one(server, statements->pdata[i], error))
            return false;
    return true;
}

const struct server_part hercules_part = {(const char *const[]){"HERCULES", NULL}, start};
