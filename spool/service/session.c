#include "spool/service/session.h"

#include "lib/token.h"

#include <errno.h>
#include <poll.h>
#include <unistd.h>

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
    if (job && !access_shows(server->access, session->caller, job)) {
        access_refuse(server->access, session->caller, job, NULL, ACCESS_READ, NULL, error);
        return NULL;
    }
    return g_steal_pointer(&job);
}
