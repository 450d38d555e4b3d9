#include "spool/service/session.h"

#include "lib/io.h"
#include "lib/token.h"

#include <errno.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <unistd.h>

struct waker {
    int fd;
    bool (*matters)(void *context, const struct event *event);
    void *context;
};

void session_send(struct session *session, struct message *row)
{
    link_send(session->link, row, NULL);
    message_free(row);
}

bool session_wait(struct session *session, int fd, int timeout)
{
    struct pollfd watched[] = {{link_fd(session->link), POLLIN}, {fd, POLLIN}};

    return TEMP_FAILURE_RETRY(poll(watched, G_N_ELEMENTS(watched), timeout)) >= 0 &&
           !watched[0].revents;
}

struct job *session_find_job(struct session *session, const char *id,
                             const struct fanfold_token *token, int64_t *dataset, GError **error)
{
    const struct server *server = session->server;
    int64_t key = 0;

    *dataset = 0;
    if (token && !token_read(token, server->spool->id, &key, dataset, error))
        return NULL;

    g_autoptr(Job) job =
        token ? jobs_get(server->spool, key, error) : jobs_find(server->spool, id ? id : "", error);
    g_autoptr(Dataset) named =
        job && *dataset ? datasets_get(server->spool, *dataset, error) : NULL;

    /* A token is the caller's to make up, so its two keys may not belong together. */
    if (*dataset && (!named || named->job != key)) {
        if (named)
            error_set(error, FANFOLD_NOT_FOUND, "the data set is not on the spool");
        return NULL;
    }
    if (job && !access_shows(server->access, session->caller, job)) {
        access_refuse(server->access, session->caller, job, NULL, ACCESS_READ, NULL, error);
        return NULL;
    }
    return g_steal_pointer(&job);
}

static void hear(void *context, const struct event *event)
{
    const struct waker *waker = context;

    if (waker->matters(waker->context, event))
        eventfd_write(waker->fd, 1);
}

bool session_watch(struct session *session,
                   bool (*matters)(void *context, const struct event *event), void *context,
                   GError **error)
{
    const struct waker waker = {eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK), matters, context};

    if (waker.fd < 0)
        return fail_errno(error, "the server cannot take another client that waits");
    session_unwatch(session);
    session->waker = g_memdup2(&waker, sizeof waker);
    events_listen(session->server->events, hear, session->waker);
    return true;
}

void session_unwatch(struct session *session)
{
    if (!session->waker)
        return;
    events_forget(session->server->events, hear, session->waker);
    io_close(&session->waker->fd);
    g_clear_pointer(&session->waker, g_free);
}

static bool wait_for_event(struct session *session, struct message *request, struct message *reply,
                           GError **error)
{
    eventfd_t count;

    if (session->waker && !message_number(request, "at_once", 0) &&
        session_wait(session, session->waker->fd, -1))
        eventfd_read(session->waker->fd, &count);
    return true;
}

const struct request_type session_requests[] = {{"wait", wait_for_event}, {0}};
