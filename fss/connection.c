/* CONNECT, DISCONNECT, SEND, and the delivery of orders and POST. */
#include "fss/connection.h"

#include "fss/trace.h"
#include "lib/fsi-wire.h"

#include <string.h>

struct fsi *connection_new(struct link *link, uint32_t id)
{
    struct fsi *fsi = g_new0(struct fsi, 1);

    fsi->link = link;
    fsi->id = id;
    fsi->replies = g_async_queue_new_full((GDestroyNotify)message_free);
    g_mutex_init(&fsi->calling);
    g_mutex_init(&fsi->routines_lock);
    g_mutex_init(&fsi->lock);
    return fsi;
}

void connection_free(struct fsi *fsi)
{
    g_clear_pointer(&fsi->holdings, g_hash_table_unref);
    g_queue_clear_full(&fsi->orders, (GDestroyNotify)fanfold_pool_unref);
    g_async_queue_unref(fsi->replies);
    g_mutex_clear(&fsi->calling);
    g_mutex_clear(&fsi->routines_lock);
    g_mutex_clear(&fsi->lock);
    g_free(fsi);
}

bool connection_copy_sized(void *copy, size_t size, const void *given)
{
    size_t given_size = given ? *(const size_t *)given : 0;

    memset(copy, 0, size);
    if (given_size <= sizeof given_size)
        return false;
    memcpy(copy, given, MIN(size, given_size));
    return true;
}

struct message *connection_message(const struct fsi *fsi, const char *type)
{
    struct message *message = message_new(type);

    message_add_number(message, "fsa", fsi->id);
    return message;
}

enum fanfold_result connection_tell(struct fsi *fsi, enum fsi_function function,
                                    const struct message *message)
{
    g_autoptr(GError) error = NULL;

    trace_call(fsi->id, function, message);
    link_send(fsi->link, message, &error);
    trace_return(fsi->id, function, error ? error_code(error) : FANFOLD_OK, NULL);
    return error_result(error);
}

enum fanfold_result connection_ask(struct fsi *fsi, enum fsi_function function,
                                   const struct message *message, struct message **reply)
{
    g_autoptr(GMutexLocker) calling = g_mutex_locker_new(&fsi->calling);
    g_autoptr(Message) answer = NULL;
    g_autoptr(GError) error = NULL;

    if (!fsi->connected)
        return fanfold_fail(FANFOLD_INVALID, "%s needs a CONNECT first",
                            fsi_wire_function_name(function));
    trace_call(fsi->id, function, message);
    if (link_send(fsi->link, message, &error)) {
        answer = g_async_queue_pop(fsi->replies);
        message_outcome(answer, &error);
    }
    trace_return(fsi->id, function, error ? error_code(error) : FANFOLD_OK, answer);
    if (reply)
        *reply = g_steal_pointer(&answer);
    return error_result(error);
}

enum fanfold_result fsi_connect(struct fsi *fsi, const struct fsi_connect *connect)
{
    g_autoptr(Message) message = connection_message(fsi, "connect");
    struct fsi_connect routines;

    if (!connection_copy_sized(&routines, sizeof routines, connect) || !routines.order ||
        !routines.post)
        return fanfold_fail(FANFOLD_INVALID, "CONNECT needs its size, and both routines");
    if (fsi->start_answered)
        return fanfold_fail(FANFOLD_INVALID, "an FSA connects once, in answer to START FSA");
    fsi->routines = routines;
    fsi->start_answered = true;
    fsi->connected = true;
    message_add_number(message, "setup", routines.setup);
    message_add_number(message, "flags", routines.flags);
    return connection_tell(fsi, FSI_CONNECT, message);
}

enum fanfold_result fsi_disconnect(struct fsi *fsi, enum fsi_disconnect_type type)
{
    g_autoptr(GMutexLocker) routines = g_mutex_locker_new(&fsi->routines_lock);
    g_autoptr(Message) message = connection_message(fsi, "disconnect");

    if (!fsi->connected)
        return fanfold_fail(FANFOLD_INVALID, "DISCONNECT needs a CONNECT first");
    fsi->connected = false;
    message_add_number(message, "type", type);
    return connection_tell(fsi, FSI_DISCONNECT, message);
}

static enum fanfold_result send_response(struct fsi *fsi, enum fsi_send_type type,
                                         const struct fsi_response *response)
{
    g_autoptr(Message) message = connection_message(fsi, "send");

    message_add_number(message, "type", type);
    fsi_wire_put_response(message, response);
    return connection_tell(fsi, FSI_SEND, message);
}

static struct fanfold_pool *take_oldest_order(struct fsi *fsi)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&fsi->lock);

    return g_queue_pop_head(&fsi->orders);
}

enum fanfold_result fsi_send(struct fsi *fsi, enum fsi_send_type type,
                             const struct fsi_response *response)
{
    struct fanfold_pool *order = NULL;
    struct fsi_response known;

    if (!connection_copy_sized(&known, sizeof known, response) && response)
        return fanfold_fail(FANFOLD_INVALID, "the response of SEND needs its size");
    if (type == FSI_SEND_RESPONSE && !fsi->start_answered) {
        if (known.code == 0)
            return fanfold_fail(FANFOLD_INVALID, "START FSA is answered by CONNECT or by a code");
        fsi->start_answered = true;
    } else if (!fsi->connected) {
        return fanfold_fail(FANFOLD_INVALID, "SEND needs a CONNECT first");
    } else if (type == FSI_SEND_RESPONSE && !(order = take_oldest_order(fsi))) {
        return fanfold_fail(FANFOLD_INVALID, "no order is waiting for a response");
    }

    enum fanfold_result result = send_response(fsi, type, &known);
    if (order)
        fanfold_pool_unref(order);
    return result;
}

void fsi_message(struct fsi *fsi, fsi_dataset_id dataset, enum fsi_severity severity,
                 const char *format, ...)
{
    g_autoptr(Message) message = connection_message(fsi, "message");
    g_autofree char *text = NULL;
    va_list arguments;

    va_start(arguments, format);
    text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    message_add_number(message, "dataset", (int64_t)dataset);
    message_add_number(message, "severity", severity);
    message_add_text(message, "text", text);
    link_send(fsi->link, message, NULL);
}

void fsi_trace(struct fsi *fsi, enum fsi_function function, const char *text)
{
    trace_text(fsi->id, function, "note %s", text);
}

static void refuse(struct fsi *fsi, const struct fsi_order *order, const char *reason)
{
    g_autoptr(Message) message = connection_message(fsi, "refuse");
    g_autofree char *plain = g_strdup_printf("the FSA refused %s", fsi_wire_order_name(order->id));

    message_add_text(message, "reason", reason ? reason : plain);
    link_send(fsi->link, message, NULL);
}

static void deliver_order(struct fsi *fsi, const struct message *message)
{
    static const char *const answers[] = {"answered", "to be answered later", "refused"};
    struct fanfold_pool *pool = fanfold_pool_new();
    const struct fsi_order *order = fsi_wire_order(message, pool);
    struct fsi_response response = {.size = sizeof response};

    /* Queued first, since another thread may answer before the routine has returned. */
    g_mutex_lock(&fsi->lock);
    g_queue_push_tail(&fsi->orders, pool);
    g_mutex_unlock(&fsi->lock);

    trace_call(fsi->id, FSI_ORDER, message);
    enum fsi_answer answer = fsi->routines.order(fsi->routines.data, order, &response);
    trace_text(fsi->id, FSI_ORDER, "return %s", answers[MIN(answer, FSI_REFUSED)]);
    if (answer == FSI_ANSWER_LATER)
        return;

    g_mutex_lock(&fsi->lock);
    bool waiting = g_queue_remove(&fsi->orders, pool);
    g_mutex_unlock(&fsi->lock);
    if (!waiting)
        return;
    if (answer == FSI_ANSWERED)
        send_response(fsi, FSI_SEND_RESPONSE, &response);
    else
        refuse(fsi, order, response.reason);
    fanfold_pool_unref(pool);
}

void connection_hear(struct fsi *fsi, struct message *message)
{
    if (message_is(message, "reply")) {
        g_async_queue_push(fsi->replies, message);
        return;
    }

    g_mutex_lock(&fsi->routines_lock);
    if (fsi->connected && message_is(message, "order")) {
        deliver_order(fsi, message);
    } else if (fsi->connected && message_is(message, "post")) {
        trace_call(fsi->id, FSI_POST, NULL);
        fsi->routines.post(fsi->routines.data);
        trace_return(fsi->id, FSI_POST, FANFOLD_OK, NULL);
    }
    g_mutex_unlock(&fsi->routines_lock);
    message_free(message);
}
