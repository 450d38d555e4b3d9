#include "spool/service/service.h"

#include "lib/io.h"
#include "spool/console/console.h"
#include "spool/jcl/jcl.h"
#include "spool/web/credentials.h"

#include <errno.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/socket.h>

#define MOST_CLIENTS 4000
#define MOST_CLIENTS_OF_USER 1000
#define ACCEPT_PAUSE_MICROSECONDS 50000

struct service {
    struct server *server;
    int fd;
    GMutex lock;
    GHashTable *clients; /* a user id to how many it has */
    unsigned total;
};

struct arrival {
    struct service *service;
    struct link *link;
    uid_t uid;
};

static void send_line(void *context, const char *text)
{
    struct message *row = message_new("row");

    message_add_text(row, "text", text);
    session_send(context, row);
}

static bool run_command(struct session *session, struct message *request, struct message *reply,
                        GError **error)
{
    const char *text = message_text(request, "text");

    return console_run(session->server->console, session->caller, text ? text : "", send_line,
                       session, error);
}

static const struct request_type command_requests[] = {{"command", run_command}, {0}};

static const struct request_type *const request_tables[] = {
    session_requests, browse_requests,  select_requests,  sysout_requests, status_requests,
    event_requests,   command_requests, console_requests, jcl_requests,    credential_requests,
};

static const struct request_type *find_type(const struct message *request)
{
    for (size_t i = 0; i < G_N_ELEMENTS(request_tables); i++)
        for (const struct request_type *type = request_tables[i]; type->name; type++)
            if (message_is(request, type->name))
                return type;
    return NULL;
}

static bool serve_request(struct session *session)
{
    g_autoptr(Message) request = link_receive(session->link, NULL);
    g_autoptr(Message) reply = message_new("reply");
    g_autoptr(GError) error = NULL;

    if (!request)
        return false;

    const struct request_type *type = find_type(request);
    if (type)
        type->handle(session, request, reply, &error);
    else
        error_set(&error, FANFOLD_INVALID, "the server, release %s, knows no such request",
                  fanfold_version());
    message_add_outcome(reply, error);
    return (type && type->unanswered) || link_send(session->link, reply, NULL);
}

/* False, with nothing counted, if that would be too many. */
static bool count_client(struct service *service, uid_t uid, int change)
{
    g_mutex_lock(&service->lock);

    void *key = GUINT_TO_POINTER(uid);
    const int count = GPOINTER_TO_INT(g_hash_table_lookup(service->clients, key)) + change;
    const bool fits = count <= MOST_CLIENTS_OF_USER && service->total + change <= MOST_CLIENTS;
    if (fits) {
        g_hash_table_insert(service->clients, key, GINT_TO_POINTER(count));
        service->total += change;
    }
    g_mutex_unlock(&service->lock);
    return fits;
}

static void *serve_client(void *data)
{
    g_autofree struct arrival *arrival = data;
    struct server *server = arrival->service->server;
    struct session session = {server, arrival->link, access_caller(server->access, arrival->uid)};

    while (serve_request(&session)) {
        if (session.before_waiting && session_wait(&session, -1, 0)) {
            session.before_waiting(&session);
            session.before_waiting = NULL;
        }
    }
    session_unwatch(&session);
    g_datalist_clear(&session.state);
    caller_free(session.caller);
    link_free(session.link);
    count_client(arrival->service, arrival->uid, -1);
    return NULL;
}

/* The client reads this as the reply to its first request. */
static void turn_away(struct link *link)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(Message) reply = message_new("reply");

    error_set(&error, FANFOLD_BUSY,
              "the server has too many clients; try again. It takes at most %d, and %d of one user",
              MOST_CLIENTS, MOST_CLIENTS_OF_USER);
    message_add_outcome(reply, error);
    link_send(link, reply, NULL);
    link_free(link);
}

static void welcome(struct service *service, int fd)
{
    struct ucred peer;
    socklen_t size = sizeof peer;
    struct link *link = link_new(fd);

    if (getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &size) < 0 ||
        !count_client(service, peer.uid, 1)) {
        turn_away(link);
        return;
    }

    struct arrival *arrival = g_new(struct arrival, 1);
    *arrival = (struct arrival){service, link, peer.uid};

    GThread *thread = g_thread_try_new("client", serve_client, arrival, NULL);
    if (thread) {
        g_thread_unref(thread);
        return;
    }
    count_client(service, peer.uid, -1);
    g_free(arrival);
    turn_away(link);
}

static void *accept_clients(void *data)
{
    struct service *service = data;

    for (;;) {
        const int fd = accept4(service->fd, NULL, NULL, SOCK_CLOEXEC);

        if (fd >= 0)
            welcome(service, fd);
        else if (errno != EINTR)
            g_usleep(ACCEPT_PAUSE_MICROSECONDS); /* out of descriptors, until a client goes */
    }
    return NULL;
}

static bool start(struct server *server, GError **error)
{
    struct service *service = g_new0(struct service, 1);

    service->server = server;
    service->clients = g_hash_table_new(NULL, NULL);
    if ((service->fd = link_listen(server->folder, error)) < 0)
        return false;
    g_thread_unref(g_thread_new("accept", accept_clients, service));
    return true;
}

const struct server_part service_part = {.start = start};
