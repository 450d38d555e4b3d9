/* Watches the FSI trace, on a connection of its own. */
#include <fanfold/trace.h>

#include "lib/client/connection.h"

struct fanfold_trace {
    struct fanfold *client;
    struct message *row;
    struct fanfold_trace_entry entry;
};

static bool receive_row(struct fanfold_trace *trace, GError **error)
{
    g_clear_pointer(&trace->row, message_free);
    trace->row = link_receive(connection_link(trace->client), error);
    if (!trace->row || !message_outcome(trace->row, error))
        return false;
    return message_is(trace->row, "row") || fail(error, FANFOLD_NO_SERVER, "the trace has ended");
}

enum fanfold_result fanfold_trace_open(struct fanfold *client, const char *printers,
                                       const char *functions, struct fanfold_trace **trace)
{
    g_autoptr(Message) request = message_new("trace");
    g_autoptr(GError) error = NULL;

    message_add_text(request, "printers", printers);
    message_add_text(request, "functions", functions);
    *trace = g_new0(struct fanfold_trace, 1);
    (*trace)->client = connection_another(client, &error);
    if (!(*trace)->client || !connection_tell((*trace)->client, request, &error) ||
        !receive_row(*trace, &error))
        g_clear_pointer(trace, fanfold_trace_close);
    return error_result(error);
}

enum fanfold_result fanfold_trace_next(struct fanfold_trace *trace, int timeout,
                                       const struct fanfold_trace_entry **entry)
{
    g_autoptr(GError) error = NULL;

    *entry = NULL;
    if (!connection_hears(trace->client, connection_deadline(timeout)))
        return FANFOLD_PENDING;
    if (!receive_row(trace, &error))
        return error_result(error);
    trace->entry = (struct fanfold_trace_entry){
        .time = message_number(trace->row, "time", 0),
        .device = message_text(trace->row, "device") ?: "",
        .function = message_text(trace->row, "function") ?: "",
        .sequence = message_number(trace->row, "sequence", 0),
        .text = message_text(trace->row, "text") ?: "",
        .missed = message_number(trace->row, "missed", 0),
    };
    *entry = &trace->entry;
    return FANFOLD_OK;
}

int fanfold_trace_fd(const struct fanfold_trace *trace)
{
    return link_fd(connection_link(trace->client));
}

void fanfold_trace_close(struct fanfold_trace *trace)
{
    if (!trace)
        return;
    g_clear_pointer(&trace->client, fanfold_disconnect);
    g_clear_pointer(&trace->row, message_free);
    g_free(trace);
}
