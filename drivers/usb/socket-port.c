/* The port to a raw TCP printer (AppSocket, JetDirect). Each job has a connection of its own. */
#include "drivers/usb/port.h"
#include "lib/io.h"

#include <errno.h>
#include <linux/sockios.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/ioctl.h>

#define USUAL_PORT 9100
/* Small, so that little is beyond recall when the operator stops a job. */
#define SEND_BUFFER 32768
/* For a printer that has all of a job to hang up. Some never do. */
#define MOST_HANG_UP_WAIT (10 * G_TIME_SPAN_SECOND)

struct tcp {
    struct watch *watch;
    char *host, *service;
    int64_t timeout;
    int fd;
    bool hung_up;
    int64_t moved;
};

static void *tcp_create(const struct fanfold_attrs *parameters, struct watch *watch, GError **error)
{
    g_autoptr(GUri) uri = g_uri_parse(fanfold_attrs_get(parameters, "URI"), 0, NULL);

    if (!uri || !g_uri_get_host(uri) || !*g_uri_get_host(uri) || g_uri_get_userinfo(uri) ||
        g_uri_get_query(uri) || g_uri_get_port(uri) == 0) {
        error_set(error, FANFOLD_INVALID, "the URI must be socket://HOST[:PORT]");
        return NULL;
    }

    struct tcp *tcp = g_new(struct tcp, 1);
    *tcp = (struct tcp){
        .watch = watch,
        .host = g_strdup(g_uri_get_host(uri)),
        .service =
            g_strdup_printf("%d", g_uri_get_port(uri) > 0 ? g_uri_get_port(uri) : USUAL_PORT),
        .timeout = fanfold_attrs_number(parameters, "TIMEOUT", 0) * G_TIME_SPAN_SECOND,
        .fd = -1,
    };
    return tcp;
}

static void tcp_free(void *self)
{
    struct tcp *tcp = self;

    io_close(&tcp->fd);
    g_free(tcp->host);
    g_free(tcp->service);
    g_free(tcp);
}

static bool fail_tcp(const struct tcp *tcp, const char *action, GError **error)
{
    return fail(error, FANFOLD_IO, "%s %s port %s: %s", action, tcp->host, tcp->service,
                g_strerror(errno));
}

static void set_option(int fd, int level, int name, int value)
{
    setsockopt(fd, level, name, &value, sizeof value);
}

/* Sets errno. */
static bool is_sound(int fd)
{
    int code = 0;
    socklen_t size = sizeof code;

    getsockopt(fd, SOL_SOCKET, SO_ERROR, &code, &size);
    errno = code;
    return code == 0;
}

/* Returns 0, or an errno. */
static int connect_to(struct tcp *tcp, const struct addrinfo *address)
{
    autoclose int fd = socket(address->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    int64_t deadline = g_get_monotonic_time() + tcp->timeout;

    if (fd < 0)
        return errno;

    /* A printer that is out of paper is silent for hours; one that is off must be noticed. */
    set_option(fd, SOL_SOCKET, SO_KEEPALIVE, true);
    set_option(fd, IPPROTO_TCP, TCP_KEEPIDLE, (int)(tcp->timeout / G_TIME_SPAN_SECOND));
    set_option(fd, SOL_SOCKET, SO_SNDBUF, SEND_BUFFER);
    if (connect(fd, address->ai_addr, address->ai_addrlen) < 0 && errno != EINPROGRESS)
        return errno;
    while (poll(&(struct pollfd){fd, POLLOUT}, 1, WATCH_MS) <= 0)
        if (watch_is_called_off(tcp->watch) || g_get_monotonic_time() >= deadline)
            return ETIMEDOUT;
    if (!is_sound(fd))
        return errno;
    tcp->fd = g_steal_fd(&fd);
    return 0;
}

static bool tcp_begin(void *self, GError **error)
{
    struct tcp *tcp = self;
    struct addrinfo *addresses;
    int code = getaddrinfo(tcp->host, tcp->service, &(struct addrinfo){.ai_socktype = SOCK_STREAM},
                           &addresses);

    if (code != 0)
        return fail(error, FANFOLD_IO, "cannot find the address of %s: %s", tcp->host,
                    gai_strerror(code));
    for (const struct addrinfo *each = addresses; each && tcp->fd < 0; each = each->ai_next)
        code = connect_to(tcp, each);
    freeaddrinfo(addresses);
    tcp->hung_up = false;
    tcp->moved = g_get_monotonic_time();
    errno = code;
    return code == 0 || fail_tcp(tcp, "cannot connect to", error);
}

/* Waits for `events`, and meanwhile drops whatever the printer says. Sets errno. */
static bool await(struct tcp *tcp, short events)
{
    struct pollfd wanted = {tcp->fd, (short)(events | (tcp->hung_up ? 0 : POLLIN))};
    char said[4096];

    if (!wanted.events)
        g_usleep(G_TIME_SPAN_MILLISECOND * 10); /* poll would only say again that it hung up */
    else if (poll(&wanted, 1, WATCH_MS) > 0 && wanted.revents & POLLIN) {
        ssize_t size = recv(tcp->fd, said, sizeof said, 0);

        if (size < 0 && errno != EAGAIN && errno != EINTR)
            return false;
        tcp->hung_up = size == 0;
    }
    return is_sound(tcp->fd);
}

static void report_silence(struct tcp *tcp)
{
    if (g_get_monotonic_time() - tcp->moved >= tcp->timeout)
        watch_report(tcp->watch, FANFOLD_DEVICE_NOT_RESPONDING,
                     "the printer takes no data; it may be out of paper");
}

static ssize_t tcp_write(void *self, const void *data, size_t size, GError **error)
{
    struct tcp *tcp = self;
    ssize_t taken = await(tcp, POLLOUT) ? send(tcp->fd, data, size, MSG_NOSIGNAL) : -1;

    if (taken > 0) {
        tcp->moved = g_get_monotonic_time();
    } else if (errno == EAGAIN || errno == EINTR) {
        report_silence(tcp);
        taken = 0;
    } else {
        fail_tcp(tcp, "lost the connection to", error);
    }
    return taken;
}

static size_t tcp_in_transit(void *self)
{
    int size = 0;

    ioctl(((struct tcp *)self)->fd, SIOCOUTQ, &size);
    return size;
}

/* A reset means that data was left unread. If all of it had arrived, this counts against the job,
 * or a printer that always ends so would print it for ever. Our FIN counts as a byte. */
static bool fail_reset(struct tcp *tcp, GError **error)
{
    const char *cause = g_strerror(errno);

    return fail(error, tcp_in_transit(tcp) > 1 ? FANFOLD_IO : FANFOLD_BAD_DATA,
                "%s port %s hung up before the end of the job: %s", tcp->host, tcp->service, cause);
}

static bool tcp_finish(void *self, GError **error)
{
    struct tcp *tcp = self;
    size_t unsent = SIZE_MAX;

    shutdown(tcp->fd, SHUT_WR);
    while (unsent > 0 ||
           (!tcp->hung_up && !watch_is_called_off(tcp->watch) &&
            g_get_monotonic_time() - tcp->moved < MIN(tcp->timeout, MOST_HANG_UP_WAIT))) {
        if (!await(tcp, 0))
            return fail_reset(tcp, error);
        if (tcp_in_transit(tcp) < unsent)
            tcp->moved = g_get_monotonic_time();
        unsent = tcp_in_transit(tcp);
        if (unsent > 0 && watch_is_overdue(tcp->watch))
            return fail(error, FANFOLD_CANCELLED, "the pages are no longer wanted");
        if (unsent > 0)
            report_silence(tcp);
    }
    io_close(&tcp->fd);
    return true;
}

static void tcp_abort(void *self, bool discard)
{
    struct tcp *tcp = self;
    struct linger reset = {.l_onoff = discard};

    setsockopt(tcp->fd, SOL_SOCKET, SO_LINGER, &reset, sizeof reset);
    io_close(&tcp->fd);
}

const struct port socket_port = {
    .create = tcp_create,
    .free = tcp_free,
    .begin = tcp_begin,
    .write = tcp_write,
    .in_transit = tcp_in_transit,
    .finish = tcp_finish,
    .abort = tcp_abort,
};
