/* fanfold events */
#include "tools/fanfold/commands.h"
#include "tools/fanfold/json.h"

#include <fanfold/events.h>
#include <stdio.h>

static void put_event(const struct fanfold_event *event)
{
    json_open(NULL, '{');
    json_text("event", event->name);
    json_time("time", event->time);
    json_text("job", event->job_id);
    json_text("job_name", event->job_name);
    json_text("owner", event->owner);
    json_text("printer", event->printer);
    json_text("text", event->text);
    if (event->kind == FANFOLD_EVENT_CHECKPOINT) {
        json_number("copy", (int64_t)event->copy);
        json_number("page", (int64_t)event->page);
        json_number("record", (int64_t)event->record);
    }
    if (event->kind == FANFOLD_EVENT_JOB_NOTIFY) {
        json_text("correlator", event->correlator);
        json_text("retcode", event->retcode);
    }
    if (event->kind == FANFOLD_EVENT_MISSED)
        json_number("missed", (int64_t)event->missed);
    json_token("token", event->token);
    json_close('}');
}

int events_run(const struct command *command, int argc, char **argv)
{
    gboolean with_log = FALSE;
    gint64 count = -1;
    const GOptionEntry options[] = {
        {"log", 0, 0, G_OPTION_ARG_NONE, &with_log, "The lines of the log too"},
        {"count", 0, 0, G_OPTION_ARG_INT64, &count, "Stop after N events", "N"},
        {0},
    };
    const struct command_syntax syntax = {
        .options = options,
        .details =
            "A reader who falls behind gets the event \"missed\", with how many were dropped."};
    g_auto(GStrv) operands = command_parse(command, &syntax, argc, argv);
    const unsigned flags = FANFOLD_LISTEN_OUTPUT | FANFOLD_LISTEN_JOBS | FANFOLD_LISTEN_PRINTERS;
    struct fanfold_listener *listener;
    const struct fanfold_event *event;

    if (!operands)
        return EXIT_USAGE;

    g_autoptr(Fanfold) client = command_connect();
    if (!client)
        return EXIT_FAILED;

    enum fanfold_result result =
        fanfold_listener_open(client, flags | (with_log ? FANFOLD_LISTEN_LOG : 0), &listener);
    if (result == FANFOLD_OK)
        command_say("listening");
    for (; count != 0 && result == FANFOLD_OK && fflush(stdout) == 0; count -= count > 0)
        if ((result = fanfold_listener_next(listener, -1, &event)) == FANFOLD_OK)
            put_event(event);
    fanfold_listener_close(listener);
    return command_result(result);
}
