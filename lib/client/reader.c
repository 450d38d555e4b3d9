/* The internal reader's calls. */
#include "lib/client/connection.h"
#include "lib/client/own-symbols.h"
#include "lib/fields.h"

#include <errno.h>
#include <fanfold/reader.h>
#include <poll.h>
#include <unistd.h>

#define CHUNK ((size_t)256 * 1024)

struct fanfold_reader {
    struct fanfold *client;                /* its own, so that a wait holds up no other call */
    struct fanfold_reader_options options; /* only the callbacks and their context last */
    char *name;
    struct symbols_version version;
    char job_id[9]; /* of the job that the latest request submitted, or "" */
};

static const char *text_or_empty(const struct message *row, const char *name)
{
    const char *text = message_text(row, name);

    return text ? text : "";
}

static void hear_job(void *context, struct message *row)
{
    struct fanfold_reader *reader = context;
    bool ended = g_str_equal(text_or_empty(row, "what"), "ended");
    void (*tell)(void *, const struct fanfold_submission *) =
        ended ? reader->options.ended : reader->options.submitted;
    struct fanfold_submission job = {
        text_or_empty(row, "id"),         text_or_empty(row, "name"),
        text_or_empty(row, "correlator"), message_text(row, "retcode"),
        message_number(row, "failed", 0), text_or_empty(row, "messages"),
    };

    if (!ended) {
        own_symbols_submitted(job.job_id, job.correlator);
        g_strlcpy(reader->job_id, job.job_id, sizeof reader->job_id);
    }
    if (tell && *job.job_id)
        tell(reader->options.context, &job);
}

/* Frees the request. */
static enum fanfold_result run(struct fanfold_reader *reader, struct message *request)
{
    g_autoptr(Message) sent = request;
    g_autoptr(GError) error = NULL;

    *reader->job_id = '\0';
    own_symbols_add(sent, &reader->version);

    g_autoptr(Message) reply = connection_ask(reader->client, sent, hear_job, reader, &error);
    return error_result(error);
}

static void reader_free(struct fanfold_reader *reader)
{
    fanfold_disconnect(reader->client);
    g_free(reader->name);
    g_free(reader);
}

static struct message *open_request(const struct fanfold_reader_options *options)
{
    struct message *request = message_new("reader-open");
    g_autoptr(GHashTable) symbols = symbols_new();

    for (size_t i = 0; i < options->symbol_count; i++)
        symbols_set(symbols, options->symbols[i].name, options->symbols[i].value);
    message_add_symbols(request, "symbols", symbols);
    message_add_number(request, "type", options->type);
    message_add_number(request, "msgclass", g_ascii_toupper(options->msgclass));
    message_add_text(request, "name", options->name);
    message_add_text(request, "symlist", options->symlist);
    message_add_text(request, "step", g_getenv(STEP_VARIABLE));
    message_add_attrs(request, "attrs", options->attrs);
    return request;
}

enum fanfold_result fanfold_reader_open(struct fanfold *client,
                                        const struct fanfold_reader_options *options,
                                        struct fanfold_reader **opened)
{
    g_autoptr(GError) error = NULL;
    struct fanfold_reader_options known;

    *opened = NULL;
    if (!fields_copy_sized(&known, sizeof known, options, &error))
        return error_result(error);
    for (size_t i = 0; i < known.symbol_count; i++)
        if (!known.symbols || !known.symbols[i].name || !known.symbols[i].value)
            return fanfold_fail(FANFOLD_INVALID, "a symbol's name or value is NULL");

    g_autoptr(Message) request = open_request(&known);
    struct fanfold *own = connection_open(client, request, NULL, &error);
    if (!own)
        return error_result(error);
    *opened = g_new(struct fanfold_reader, 1);
    **opened = (struct fanfold_reader){own, known, g_strdup(known.name ? known.name : "the deck")};
    return FANFOLD_OK;
}

enum fanfold_result fanfold_reader_put(struct fanfold_reader *reader, const void *record,
                                       size_t length)
{
    struct message *request = message_new("reader-put");

    /* The server refuses a record that is too long, and needs no more of it than shows that. */
    message_add_bytes(request, "data", record, MIN(length, FANFOLD_READER_MOST_RECORD_BYTES + 1));
    return run(reader, request);
}

enum fanfold_result fanfold_reader_put_file(struct fanfold_reader *reader, int fd)
{
    g_autofree char *chunk = g_malloc(CHUNK);
    enum fanfold_result result = FANFOLD_OK;

    for (ssize_t size = 1; size > 0 && result == FANFOLD_OK;) {
        struct message *request = message_new("reader-bytes");

        size = TEMP_FAILURE_RETRY(read(fd, chunk, CHUNK));
        int cause = errno;
        if (size > 0) {
            message_add_bytes(request, "data", chunk, size);
            /* A job in a pipe is submitted at its end, and not when the pipe closes. */
            message_add_number(request, "pause", poll(&(struct pollfd){fd, POLLIN}, 1, 0) == 0);
        }
        message_add_number(request, "broken", size < 0);
        result = run(reader, request);
        if (size < 0)
            return fanfold_fail(FANFOLD_IO, "cannot read %s: %s", reader->name, g_strerror(cause));
    }
    return result;
}

enum fanfold_result fanfold_reader_end_job(struct fanfold_reader *reader, char job_id[9])
{
    enum fanfold_result result = run(reader, message_new("reader-end-job"));

    if (job_id)
        g_strlcpy(job_id, reader->job_id, sizeof reader->job_id);
    return result == FANFOLD_OK && !*reader->job_id ? FANFOLD_END : result;
}

enum fanfold_result fanfold_reader_wait(struct fanfold_reader *reader)
{
    return run(reader, message_new("reader-wait"));
}

enum fanfold_result fanfold_reader_close(struct fanfold_reader *reader)
{
    if (!reader)
        return FANFOLD_OK;

    enum fanfold_result result = run(reader, message_new("reader-close"));
    reader_free(reader);
    return result;
}
