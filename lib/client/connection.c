#include "lib/client/connection.h"

#include "lib/paths.h"

#include <errno.h>
#include <poll.h>
#include <sys/socket.h>

struct fanfold {
    char *spool;
    struct link *link;
    GRecMutex asking;
    bool in_request; /* to the lock's holder: this call is from a callback */
    bool armed;      /* the reply to a "wait" is still to come */
};

static struct fanfold *connect_to(const char *spool, GError **error)
{
    struct link *link = link_connect(spool, error);

    if (!link)
        return NULL;

    struct fanfold *client = g_new0(struct fanfold, 1);
    client->spool = g_strdup(spool);
    client->link = link;
    g_rec_mutex_init(&client->asking);
    return client;
}

enum fanfold_result fanfold_connect(const char *spool, struct fanfold **client)
{
    g_autofree char *folder = paths_client_spool(spool);
    g_autoptr(GError) error = NULL;

    *client = connect_to(folder, &error);
    return error_result(error);
}

void fanfold_disconnect(struct fanfold *client)
{
    if (!client)
        return;
    /* The server must see the end even if a child of this process has the descriptor too. */
    shutdown(link_fd(client->link), SHUT_RDWR);
    link_free(client->link);
    g_rec_mutex_clear(&client->asking);
    g_free(client->spool);
    g_free(client);
}

struct fanfold *connection_another(const struct fanfold *client, GError **error)
{
    return connect_to(client->spool, error);
}

struct fanfold *connection_open(const struct fanfold *client, const struct message *request,
                                struct message **reply, GError **error)
{
    struct fanfold *own = connection_another(client, error);
    g_autoptr(Message) granted = own ? connection_ask(own, request, NULL, NULL, error) : NULL;

    if (!granted)
        g_clear_pointer(&own, fanfold_disconnect);
    if (reply)
        *reply = g_steal_pointer(&granted);
    return own;
}

bool connection_check_flags(unsigned flags, unsigned known, GError **error)
{
    return !(flags & ~known) ||
           fail(error, FANFOLD_INVALID,
                "libfanfold " FANFOLD_VERSION " has no flag %#x for this call", flags & ~known);
}

struct link *connection_link(struct fanfold *client)
{
    return client->link;
}

static bool check_free(const struct fanfold *client, GError **error)
{
    return !client->in_request ||
           fail(error, FANFOLD_INVALID, "this callback may not use its client; connect another");
}

static struct message *exchange(struct fanfold *client, const struct message *request,
                                void (*row)(void *context, struct message *row), void *context,
                                GError **error)
{
    g_autoptr(GError) unsent = NULL;

    /* A server that has hung up may have said why first. */
    if (!link_send(client->link, request, &unsent) && error_code(unsent) != FANFOLD_NO_SERVER) {
        g_propagate_error(error, g_steal_pointer(&unsent));
        return NULL;
    }
    for (;;) {
        g_autoptr(Message) message = link_receive(client->link, error);

        if (!message)
            return NULL;
        if (client->armed)
            client->armed = false;
        else if (message_is(message, "reply"))
            return message_outcome(message, error) ? g_steal_pointer(&message) : NULL;
        else if (row)
            row(context, message);
    }
}

struct message *connection_ask(struct fanfold *client, const struct message *request,
                               void (*row)(void *context, struct message *row), void *context,
                               GError **error)
{
    g_autoptr(GRecMutexLocker) locker = g_rec_mutex_locker_new(&client->asking);

    if (!check_free(client, error))
        return NULL;
    client->in_request = true;

    struct message *reply = exchange(client, request, row, context, error);
    client->in_request = false;
    return reply;
}

enum fanfold_result connection_run(struct fanfold *client, const struct message *request)
{
    g_autoptr(GError) error = NULL;

    message_free(connection_ask(client, request, NULL, NULL, &error));
    return error_result(error);
}

bool connection_tell(struct fanfold *client, const struct message *request, GError **error)
{
    g_autoptr(GRecMutexLocker) locker = g_rec_mutex_locker_new(&client->asking);

    return check_free(client, error) && link_send(client->link, request, error);
}

bool connection_arm(struct fanfold *client, bool at_once, GError **error)
{
    g_autoptr(Message) request = message_new("wait");

    message_add_number(request, "at_once", at_once);
    if (!link_send(client->link, request, error))
        return false;
    if (client->armed && connection_await(client, -1, error) != FANFOLD_OK)
        return false;
    return client->armed = true;
}

int64_t connection_deadline(int timeout)
{
    return timeout < 0 ? -1 : g_get_monotonic_time() + (int64_t)timeout * 1000;
}

bool connection_hears(struct fanfold *client, int64_t deadline)
{
    struct pollfd source = {link_fd(client->link), POLLIN};
    int ready;

    if (deadline < 0)
        return true;
    do {
        const int64_t left = MAX(deadline - g_get_monotonic_time(), 0);

        ready = poll(&source, 1, (int)((left + 999) / 1000));
    } while (ready < 0 && errno == EINTR);
    return ready > 0;
}

enum fanfold_result connection_await(struct fanfold *client, int64_t deadline, GError **error)
{
    if (!connection_hears(client, deadline))
        return FANFOLD_PENDING;

    g_autoptr(Message) reply = link_receive(client->link, error);
    client->armed = false;
    return reply ? FANFOLD_OK : FANFOLD_NO_SERVER;
}

struct command_reply {
    void (*line)(void *context, const char *text);
    void *context;
};

static void pass_line(void *context, struct message *row)
{
    const struct command_reply *reply = context;

    if (reply->line && message_text(row, "text"))
        reply->line(reply->context, message_text(row, "text"));
}

enum fanfold_result fanfold_command(struct fanfold *client, const char *command,
                                    void (*line)(void *context, const char *text), void *context)
{
    g_autoptr(Message) request = message_new("command");
    g_autoptr(GError) error = NULL;

    message_add_text(request, "text", command);
    message_free(
        connection_ask(client, request, pass_line, &(struct command_reply){line, context}, &error));
    return error_result(error);
}
