/* Finds the row of a command, checks who gives it, runs it, and keeps a record. */
#include "spool/console/console.h"

#include "spool/console/commands.h"
#include "spool/console/retain.h"
#include "spool/console/syslog.h"
#include "spool/events.h"

#include <string.h>

#define MOST_COMMAND_BYTES 4096

struct console {
    struct server *server;
    GPtrArray *commands;
    GData *cancellers;
    struct syslog *syslog; /* NULL in a throw-away server */
};

struct reader {
    struct console *console;
    void (*line)(void *context, const char *text);
    void *context;
};

void console_add_commands(struct console *console, const struct console_command *table)
{
    for (; table->verbs; table++)
        g_ptr_array_add(console->commands, (void *)table);
}

void console_set_canceller(struct console *console, const char *origin, console_canceller *cancel)
{
    g_datalist_set_data(&console->cancellers, origin, cancel);
}

static bool help(struct console_request *request, GError **error)
{
    const GPtrArray *commands = request->server->console->commands;

    for (guint i = 0; i < commands->len; i++) {
        const struct console_command *command = commands->pdata[i];

        if (command->help)
            request_reply(request, "%-38s %s", command->usage, command->help);
    }
    for (const char *const *line = jes3_help; *line; line++)
        request_reply(request, "%s", *line);
    return true;
}

static const struct console_command help_command[] = {
    {"$HELP|HELP|?|$?", "", "$HELP", "This list", help, .flags = CONSOLE_FOR_OWNERS},
    {0},
};

static bool fail_unknown(const struct console *console, const char *text, GError **error)
{
    g_autoptr(GString) usages = g_string_new(NULL);

    if (*text != '$')
        return fail(error, FANFOLD_INVALID,
                    "a command starts with $ or *, and needs single quotes in a shell: '$D PRT1'; "
                    "$HELP lists them");
    for (guint i = 0; i < console->commands->len; i++) {
        const struct console_command *command = console->commands->pdata[i];

        if (command->help && g_ascii_strncasecmp(command->usage, text, 2) == 0)
            g_string_append_printf(usages, "%s%s", usages->len ? "  or  " : "", command->usage);
    }
    if (usages->len == 0)
        return fail(error, FANFOLD_INVALID,
                    "there is no such command; expected one such as $D PRT1, $S PRT1 or $DO JQ, "
                    "and $HELP lists them all");
    return fail(error, FANFOLD_INVALID, "expected %s", usages->str);
}

/* Operands may hold a password, unless the command is known to take none. */
static void log_command(const struct console_request *request, const char *typed, bool whole)
{
    int length = (int)(whole ? strlen(typed) : strcspn(typed, ","));

    events_log(request->server->events, NULL, "%s: %.*s%s", request->caller->name, length, typed,
               typed[length] ? ",..." : "");
}

static bool run_row(struct console_request *request, const char *typed, const char *rest,
                    GError **error)
{
    g_autofree char *action =
        g_strdup_printf("give the command %.*s", (int)strcspn(typed, ","), typed);

    return (request->command->flags & CONSOLE_FOR_OWNERS ||
            access_check_operator(request->server->access, request->caller, action, error)) &&
           request_read(request, rest, error) && request->command->run(request, error);
}

static bool run_text(struct console *console, struct console_request *request, const char *typed,
                     GError **error)
{
    g_autofree char *squeezed = request_squeeze(typed);
    g_autofree char *translated = NULL;
    const char *text = *squeezed == '*' ? translated = jes3_translate(squeezed, error) : squeezed;
    bool known = false;
    bool done = text != NULL;

    for (guint i = 0; done && i < console->commands->len; i++) {
        const struct console_command *command = console->commands->pdata[i];
        const char *rest = request_match(command, text, &request->object);

        if (!rest)
            continue;
        if (!known)
            log_command(request, typed, !(command->flags & CONSOLE_SECRET));
        known = true;
        request->command = command;
        done = run_row(request, typed, rest, error);
        request_clear(request);
    }
    if (known)
        return done;
    log_command(request, typed, false);
    return text && fail_unknown(console, text, error);
}

static void pass_line(void *context, const char *text)
{
    const struct reader *reader = context;

    if (reader->console->syslog)
        syslog_write(reader->console->syslog, NULL, text);
    reader->line(reader->context, text);
}

bool console_run(struct console *console, const struct caller *caller, const char *command,
                 void (*line)(void *context, const char *text), void *context, GError **error)
{
    struct reader reader = {console, line, context};
    struct console_request request = {console->server, caller, .cancellers = &console->cancellers,
                                      .line = pass_line, .context = &reader};
    g_autofree char *typed = g_strstrip(g_strdup(command));
    GError *cause = NULL;

    if (strlen(typed) > MOST_COMMAND_BYTES)
        error_set(&cause, FANFOLD_INVALID, "a command has at most %d bytes", MOST_COMMAND_BYTES);
    else if (run_text(console, &request, typed, &cause))
        return true;

    enum fanfold_result code = error_code(cause);
    request_reply(&request, "$HASP003 RC=(%s),%.*s - %s",
                  code == FANFOLD_NOT_FOUND ? "52"
                  : code == FANFOLD_DENIED  ? "65"
                                            : "03",
                  (int)MIN(strcspn(typed, ","), 40), typed, cause->message);
    g_propagate_error(error, cause);
    return false;
}

static bool start(struct server *server, GError **error)
{
    struct console *console = g_new0(struct console, 1);

    server->console = console;
    console->server = server;
    console->commands = g_ptr_array_new();
    console_add_commands(console, printer_commands);
    console_add_commands(console, output_commands);
    console_add_commands(console, job_commands);
    console_add_commands(console, help_command);
    if (!server->throwaway)
        console->syslog = syslog_new(server);
    return true;
}

static bool start_syslog(struct server *server, GError **error)
{
    if (server->throwaway)
        return true;
    if (!retain_start(server, error))
        return false;
    syslog_start(server->console->syslog);
    return true;
}

static void stop_syslog(struct server *server)
{
    if (!server->throwaway)
        syslog_stop(server->console->syslog);
}

const struct server_part console_part = {NULL, start};
const struct server_part syslog_part = {(const char *const[]){"RETAIN", NULL}, start_syslog,
                                        stop_syslog};
