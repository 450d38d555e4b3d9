/* The requests behind fanfold/reader.h and fanfold/symbols.h. */
#include "lib/io.h"
#include "spool/jcl/files/records.h"
#include "spool/jcl/jobs/reader.h"
#include "spool/jcl/run/step-symbols.h"

#include <fanfold/reader.h>
#include <sys/eventfd.h>

#define STATE_KEY "reader"

/* A reader has a connection to itself. */
struct client_reader {
    struct session *session;
    struct reader *reader;
    struct records *records; /* while a file is being read */
    struct fanfold_attrs *attrs;
    char *name;
    char *step;       /* the token of the step that the client is in, or NULL */
    GHashTable *own;  /* the symbols that the client keeps itself */
    GQueue unawaited; /* struct ticket */
};

static void free_client_reader(void *data)
{
    struct client_reader *client = data;

    g_clear_pointer(&client->records, records_free);
    g_clear_pointer(&client->reader, reader_free);
    fanfold_attrs_free(client->attrs);
    g_free(client->name);
    g_free(client->step);
    g_hash_table_unref(client->own);
    g_queue_clear_full(&client->unawaited, (GDestroyNotify)ticket_unref);
    g_free(client);
}

static void send_job(struct session *session, const char *what, const struct ticket *ticket,
                     const char *messages)
{
    g_autoptr(Message) row = message_new("row");

    message_add_text(row, "what", what);
    if (ticket) {
        bool ended = ticket->ended;
        message_add_text(row, "id", ticket->job->id);
        message_add_text(row, "name", ticket->job->name);
        message_add_text(row, "correlator", ticket->correlator);
        message_add_text(row, "retcode", ended ? ticket->retcode : NULL);
        message_add_number(row, "failed", ended && ticket->failed);
        message_add_text(row, "messages", messages);
    }
    link_send(session->link, row, NULL);
}

static void tell_submitted(void *context, struct ticket *ticket)
{
    struct client_reader *client = context;

    send_job(client->session, "submitted", ticket, ticket ? ticket->remarks : NULL);
    if (ticket)
        g_queue_push_tail(&client->unawaited, ticket_ref(ticket));
}

/* ---- The reader ---- */

static bool open_reader(struct session *session, struct message *request, struct message *reply,
                        GError **error)
{
    static const enum job_type types[] = {[FANFOLD_READER_BATCH] = JOB_BATCH,
                                          [FANFOLD_READER_STARTED_TASK] = JOB_STARTED_TASK,
                                          [FANFOLD_READER_TSO] = JOB_TSO};
    struct jcl *jcl = session->server->jcl;
    uint64_t type = message_number(request, "type", 0);
    const char *token = message_text(request, "step"), *name = message_text(request, "name");
    g_autoptr(GHashTable) symbols = message_symbols(request, "symbols");
    g_autoptr(FanfoldAttrs) attrs = message_attrs(request, "attrs", error);

    if (!attrs)
        return false;
    if (type >= G_N_ELEMENTS(types))
        return fail(error, FANFOLD_INVALID, "there is no such type of reader");

    /* A step's program may submit to another server, where its step is not known. */
    g_autoptr(StepSymbols) step = token ? step_symbols_enter(jcl, token, NULL) : NULL;
    struct client_reader *client = g_new(struct client_reader, 1);
    *client = (struct client_reader){session, .attrs = g_steal_pointer(&attrs),
                                     .name = g_strdup(name ? name : "INTRDR"),
                                     .step = step ? g_strdup(token) : NULL, .own = symbols_new()};

    struct reader_options options = {
        types[type],
        client->name,
        (char)message_number(request, "msgclass", 0),
        message_text(request, "symlist"),
        symbols,
        client->attrs,
        step ? step->ticket : NULL,
        tell_submitted,
        client,
    };
    if (!(client->reader = reader_open(jcl, session->caller, &options, error))) {
        free_client_reader(client);
        return false;
    }
    g_datalist_set_data_full(&session->state, STATE_KEY, client, free_client_reader);
    return true;
}

/* Finds the request's reader, and brings its symbols up to date. */
static struct client_reader *find_reader(struct session *session, const struct message *request,
                                         GError **error)
{
    struct client_reader *client = g_datalist_get_data(&session->state, STATE_KEY);

    if (!client) {
        error_set(error, FANFOLD_INVALID, "the reader is not open");
        return NULL;
    }
    if (message_number(request, "changed", false)) {
        g_hash_table_unref(client->own);
        client->own = message_symbols(request, "own");
    }

    g_autoptr(StepSymbols) step =
        client->step ? step_symbols_enter(session->server->jcl, client->step, NULL) : NULL;
    g_autoptr(GHashTable) all = step ? symbols_new() : g_hash_table_ref(client->own);
    if (step) {
        symbols_set_all(all, step_symbols_all(step));
        symbols_set_all(all, client->own);
    }
    reader_set_symbols(client->reader, all);
    return client;
}

static bool put_record(struct session *session, struct message *request, struct message *reply,
                       GError **error)
{
    struct client_reader *client = find_reader(session, request, error);
    size_t size = 0;
    const void *record = message_bytes(request, "data", &size);

    return client && reader_put(client->reader, record ? record : "", size, error);
}

static bool feed(struct client_reader *client, const struct message *request, GError **error)
{
    size_t size = 0;
    const void *data = message_bytes(request, "data", &size);

    if (message_number(request, "broken", false))
        return fail(error, FANFOLD_CANCELLED, "the deck could not be read to its end");
    if (size > 0)
        return records_feed(client->records, data, size, error) &&
               (!message_number(request, "pause", false) || records_pause(client->records, error));
    return records_finish(client->records, error) && reader_finish(client->reader, error) &&
           reader_check_file(client->reader, error);
}

/* A piece of a file; one with no data is its end. */
static bool put_bytes(struct session *session, struct message *request, struct message *reply,
                      GError **error)
{
    struct client_reader *client = find_reader(session, request, error);

    if (!client)
        return false;
    if (!client->records) {
        g_autoptr(FanfoldAttrs) hints = reader_hints(client->attrs);
        client->records = records_new(client->name, hints, &reader_sink, client->reader);
    }

    bool fed = feed(client, request, error);
    if (!fed)
        reader_drop_job(client->reader);
    if (!fed || !message_bytes(request, "data", &(size_t){0})) {
        g_clear_pointer(&client->records, records_free);
        reader_sink.begin(client->reader, client->attrs, NULL);
    }
    return fed;
}

static bool end_job(struct session *session, struct message *request, struct message *reply,
                    GError **error)
{
    struct client_reader *client = find_reader(session, request, error);

    return client && reader_end_job(client->reader, error);
}

static bool wait_for_jobs(struct session *session, struct message *request, struct message *reply,
                          GError **error)
{
    struct client_reader *client = find_reader(session, request, error);
    autoclose int waiter = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    bool heard = true;

    if (!client)
        return false;
    if (waiter < 0)
        return fail_errno(error, "cannot wait");
    while (heard && !g_queue_is_empty(&client->unawaited)) {
        g_autoptr(Ticket) ticket = g_queue_pop_head(&client->unawaited);

        ticket_watch(session->server->jcl, &ticket->waiter, waiter);
        while (!ticket->ended && (heard = session_wait(session, waiter, -1)))
            eventfd_read(waiter, &(eventfd_t){0});
        ticket_watch(session->server->jcl, &ticket->waiter, -1);
        if (heard)
            send_job(session, "ended", ticket, ticket->faults->str);
    }
    return heard || fail(error, FANFOLD_CANCELLED, "the wait was broken off");
}

static bool close_reader(struct session *session, struct message *request, struct message *reply,
                         GError **error)
{
    struct client_reader *client = find_reader(session, request, error);
    bool finished = client && reader_finish(client->reader, error);

    g_datalist_remove_data(&session->state, STATE_KEY);
    return finished;
}

/* ---- Symbols ---- */

static bool serve_symbols(struct session *session, struct message *request, struct message *reply,
                          GError **error)
{
    g_autoptr(StepSymbols) step =
        step_symbols_enter(session->server->jcl, message_text(request, "step"), error);

    if (step)
        step_symbols_serve(step, request, reply);
    return step != NULL;
}

const struct request_type jcl_requests[] = {
    {"reader-open", open_reader},   {"reader-put", put_record},
    {"reader-bytes", put_bytes},    {"reader-end-job", end_job},
    {"reader-wait", wait_for_jobs}, {"reader-close", close_reader},
    {"symbols", serve_symbols},     {NULL},
};
