/* fanfold trace: shows the FSI calls of running printers until it is interrupted. */
#include "tools/fanfold/commands.h"

#include "lib/text.h"

#include <fanfold/trace.h>
#include <inttypes.h>
#include <stdio.h>

static bool show(const struct fanfold_trace_entry *entry)
{
    g_autoptr(GDateTime) time = g_date_time_new_from_unix_local(entry->time / G_USEC_PER_SEC);
    g_autofree char *clock = time ? g_date_time_format(time, "%T") : g_strdup("--:--:--");
    g_autofree char *text = text_printable(entry->text, -1);

    if (entry->missed > 0)
        printf("(%" PRIu64 " entries missed)\n", entry->missed);
    printf("%s.%06d %6" PRIu64 " %-8s %-10s %s\n", clock, (int)(entry->time % G_USEC_PER_SEC),
           entry->sequence, entry->device, entry->function, text);
    return fflush(stdout) == 0;
}

int trace_run(const struct command *command, int argc, char **argv)
{
    g_autofree char *functions = NULL;
    gint64 count = -1;
    const GOptionEntry options[] = {
        {"function", 'f', 0, G_OPTION_ARG_STRING, &functions, "Only these functions", "NAME,..."},
        {"count", 'n', 0, G_OPTION_ARG_INT64, &count, "Stop after so many entries", "N"},
        {0},
    };
    const struct command_syntax syntax = {
        options,
        "The functions are CONNECT, DISCONNECT, ORDER, POST, GETDS, GETREC, FREEREC, RELDS, CHKPT\n"
        "and SEND. The trace is on while this command runs. To trace into the log instead:\n"
        "  fanfold console '$T PRT1,TRACE=YES'",
        0, -1};
    g_auto(GStrv) operands = command_parse(command, &syntax, argc, argv);

    if (!operands)
        return EXIT_USAGE;

    g_autoptr(Fanfold) client = command_connect();
    if (!client)
        return EXIT_FAILED;

    g_autofree char *printers = *operands ? g_strjoinv(",", operands) : NULL;
    struct fanfold_trace *trace;
    const struct fanfold_trace_entry *entry;
    enum fanfold_result result = fanfold_trace_open(client, printers, functions, &trace);

    if (result == FANFOLD_OK)
        command_say("the trace is on until this command ends");
    for (; result == FANFOLD_OK && count != 0; count--)
        if ((result = fanfold_trace_next(trace, -1, &entry)) == FANFOLD_OK && !show(entry))
            break;

    int status = command_result(result);
    fanfold_trace_close(trace);
    return status;
}
