#include "spool/service/session.h"

#include <errno.h>
#include <poll.h>
#include <unistd.h>

bool session_wait(struct session *session, int fd, int timeout)
{
    struct pollfd watched[] = {{link_fd(session->link), POLLIN}, {fd, POLLIN}};

    return TEMP_FAILURE_RETRY(poll(watched, G_N_ELEMENTS(watched), timeout)) >= 0 &&
           !watched[0].revents;
}
