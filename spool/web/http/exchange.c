#include "spool/web/http/exchange.h"

#include <string.h>

#define DATA_KEY "fanfold-exchange"

struct exchange {
    /* These do not change. */
    GMainContext *context;
    char *method, *path, *query, *peer;
    GHashTable *headers;
    GInetSocketAddress *local_address;

    /* The worker's, and the HTTP thread's while the worker waits for a step. */
    GHashTable *answer_headers;
    unsigned status;
    GBytes *piece; /* on its way in or out */
    bool in_pieces, whole;

    /* The HTTP thread's. */
    SoupServerMessage *message;
    GSocket *socket;
    bool answered, body_ended, gone;

    GMutex lock;
    GCond stepped;
    enum {
        WAIT_NONE,
        WAIT_STEP,
        WAIT_READ,
        WAIT_WRITE
    } wait;
    bool failed;
};

/* ---- The HTTP thread ---- */

/* Lets the worker go on, if that is what it waits for; else it starts to wait for `next`. */
static void advance(struct exchange *exchange, unsigned from, unsigned next)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&exchange->lock);

    if (exchange->wait != from)
        return;
    exchange->wait = next;
    exchange->failed = exchange->gone;
    g_cond_signal(&exchange->stepped);
}

static void got_chunk(SoupServerMessage *message, GBytes *chunk, struct exchange *exchange)
{
    if (exchange->answered || g_bytes_get_size(chunk) == 0)
        return;
    soup_server_message_pause(message);
    exchange->piece = g_bytes_new(g_bytes_get_data(chunk, NULL), g_bytes_get_size(chunk));
    advance(exchange, WAIT_READ, WAIT_NONE);
}

void exchange_body_ended(SoupServerMessage *message)
{
    struct exchange *exchange = g_object_get_data(G_OBJECT(message), DATA_KEY);

    if (!exchange || exchange->answered)
        return;
    soup_server_message_pause(message);
    exchange->body_ended = true;
    advance(exchange, WAIT_READ, WAIT_NONE);
}

static void wrote_chunk(SoupServerMessage *message, struct exchange *exchange)
{
    advance(exchange, WAIT_WRITE, WAIT_NONE);
}

static void went(SoupServerMessage *message, struct exchange *exchange)
{
    exchange->gone = true;
    advance(exchange, WAIT_READ, WAIT_NONE);
    advance(exchange, WAIT_WRITE, WAIT_NONE);
}

static void copy_header(const char *name, const char *value, void *table)
{
    char *lower = g_ascii_strdown(name, -1);
    const char *before = g_hash_table_lookup(table, lower);

    g_hash_table_insert(table, lower,
                        before ? g_strjoin(", ", before, value, NULL) : g_strdup(value));
}

/* Zowe does not escape the # of a job's name, so what looks like a fragment is more path. */
static void read_target(struct exchange *exchange, GUri *uri)
{
    const char *query = g_uri_get_query(uri), *fragment = g_uri_get_fragment(uri);
    g_autofree char *target = g_strconcat(g_uri_get_path(uri), query ? "?" : "", query ?: "",
                                          fragment ? "#" : "", fragment, NULL);
    const size_t length = strcspn(target, "?");

    exchange->path = g_strndup(target, length);
    exchange->query = target[length] ? g_strdup(target + length + 1) : NULL;
}

struct exchange *exchange_new(SoupServerMessage *message, GSocket *socket)
{
    struct exchange *exchange = g_new0(struct exchange, 1);
    GSocketAddress *local = soup_server_message_get_local_address(message);

    exchange->context = g_main_context_get_thread_default();
    exchange->message = g_object_ref(message);
    exchange->socket = g_object_ref(socket);
    exchange->method = g_strdup(soup_server_message_get_method(message));
    exchange->peer = g_strdup(soup_server_message_get_remote_host(message) ?: "?");
    exchange->local_address = g_object_ref(G_INET_SOCKET_ADDRESS(local));
    exchange->headers = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    exchange->answer_headers = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    read_target(exchange, soup_server_message_get_uri(message));
    soup_message_headers_foreach(soup_server_message_get_request_headers(message), copy_header,
                                 exchange->headers);
    g_mutex_init(&exchange->lock);
    g_cond_init(&exchange->stepped);

    g_object_set_data(G_OBJECT(message), DATA_KEY, exchange);
    g_signal_connect(message, "got-chunk", G_CALLBACK(got_chunk), exchange);
    g_signal_connect(message, "wrote-chunk", G_CALLBACK(wrote_chunk), exchange);
    g_signal_connect(message, "finished", G_CALLBACK(went), exchange);
    g_signal_connect(message, "disconnected", G_CALLBACK(went), exchange);
    soup_server_message_pause(message);
    return exchange;
}

static gboolean step_read(void *data)
{
    struct exchange *exchange = data;
    const bool ended = exchange->gone || exchange->body_ended;

    if (!ended)
        soup_server_message_unpause(exchange->message);
    advance(exchange, WAIT_STEP, ended ? WAIT_NONE : WAIT_READ);
    return G_SOURCE_REMOVE;
}

static void set_header(void *name, void *value, void *headers)
{
    soup_message_headers_replace(headers, name, value);
}

static void pass_answer(struct exchange *exchange)
{
    SoupMessageHeaders *headers = soup_server_message_get_response_headers(exchange->message);
    SoupMessageBody *body = soup_server_message_get_response_body(exchange->message);

    if (!exchange->answered) {
        soup_server_message_set_status(exchange->message, exchange->status, NULL);
        g_hash_table_foreach(exchange->answer_headers, set_header, headers);
    }
    if (!exchange->answered && exchange->in_pieces) {
        const bool chunks = soup_server_message_get_http_version(exchange->message) > SOUP_HTTP_1_0;

        soup_message_headers_set_encoding(headers,
                                          chunks ? SOUP_ENCODING_CHUNKED : SOUP_ENCODING_EOF);
        soup_message_body_set_accumulate(body, FALSE);
    }
    exchange->answered = true;
    if (exchange->piece)
        soup_message_body_append_bytes(body, exchange->piece);
    else if (exchange->in_pieces)
        soup_message_body_complete(body);
    soup_server_message_unpause(exchange->message);
}

static gboolean step_write(void *data)
{
    struct exchange *exchange = data;

    if (!exchange->gone)
        pass_answer(exchange);
    advance(exchange, WAIT_STEP, exchange->gone ? WAIT_NONE : WAIT_WRITE);
    return G_SOURCE_REMOVE;
}

static gboolean step_end(void *data)
{
    g_autofree struct exchange *exchange = data;

    if (!exchange->gone && !exchange->whole)
        g_socket_shutdown(exchange->socket, TRUE, TRUE, NULL);
    if (!exchange->gone)
        pass_answer(exchange);
    g_signal_handlers_disconnect_by_data(exchange->message, exchange);
    g_object_set_data(G_OBJECT(exchange->message), DATA_KEY, NULL);
    g_object_unref(exchange->message);
    g_object_unref(exchange->socket);
    g_object_unref(exchange->local_address);
    g_hash_table_unref(exchange->headers);
    g_hash_table_unref(exchange->answer_headers);
    g_clear_pointer(&exchange->piece, g_bytes_unref);
    g_free(exchange->method);
    g_free(exchange->path);
    g_free(exchange->query);
    g_free(exchange->peer);
    g_mutex_clear(&exchange->lock);
    g_cond_clear(&exchange->stepped);
    return G_SOURCE_REMOVE;
}

/* ---- The worker ---- */

static void send_step(struct exchange *exchange, GSourceFunc step)
{
    g_autoptr(GSource) source = g_idle_source_new();

    g_source_set_priority(source, G_PRIORITY_DEFAULT);
    g_source_set_callback(source, step, exchange, NULL);
    g_source_attach(source, exchange->context);
}

static bool run_step(struct exchange *exchange, GSourceFunc step, GError **error)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&exchange->lock);

    exchange->wait = WAIT_STEP;
    send_step(exchange, step);
    while (exchange->wait != WAIT_NONE)
        g_cond_wait(&exchange->stepped, &exchange->lock);
    return !exchange->failed || fail(error, FANFOLD_CANCELLED, "the connection broke off");
}

GBytes *exchange_read(struct exchange *exchange, GError **error)
{
    if (!run_step(exchange, step_read, error))
        return NULL;
    return exchange->piece ? g_steal_pointer(&exchange->piece) : g_bytes_new(NULL, 0);
}

void exchange_set_header(struct exchange *exchange, const char *name, const char *value)
{
    g_hash_table_insert(exchange->answer_headers, g_strdup(name), g_strdup(value));
}

void exchange_answer(struct exchange *exchange, unsigned status, const char *type, const void *data,
                     size_t size)
{
    exchange->status = status;
    if (type)
        exchange_set_header(exchange, "Content-Type", type);
    if (size > 0)
        exchange->piece = g_bytes_new(data, size);
}

bool exchange_write(struct exchange *exchange, const char *type, const void *data, size_t size,
                    GError **error)
{
    exchange->in_pieces = true;
    exchange_answer(exchange, SOUP_STATUS_OK, type, data, size);

    const bool written = size == 0 || run_step(exchange, step_write, error);
    g_clear_pointer(&exchange->piece, g_bytes_unref);
    return written;
}

void exchange_end(struct exchange *exchange, bool whole)
{
    exchange->whole = whole;
    send_step(exchange, step_end);
}

bool exchange_has_begun(const struct exchange *exchange)
{
    return exchange->status != 0;
}

const char *exchange_method(const struct exchange *exchange)
{
    return exchange->method;
}

const char *exchange_path(const struct exchange *exchange)
{
    return exchange->path;
}

const char *exchange_query(const struct exchange *exchange)
{
    return exchange->query;
}

GHashTable *exchange_headers(const struct exchange *exchange)
{
    return exchange->headers;
}

const char *exchange_header(const struct exchange *exchange, const char *lower_name)
{
    return g_hash_table_lookup(exchange->headers, lower_name);
}

GInetSocketAddress *exchange_local_address(const struct exchange *exchange)
{
    return exchange->local_address;
}

const char *exchange_peer(const struct exchange *exchange)
{
    return exchange->peer;
}
