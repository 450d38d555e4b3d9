#include "lib/link.h"

#include "lib/bytes.h"
#include "lib/io.h"

#include <errno.h>
#include <fcntl.h>
#include <glib-unix.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#define LENGTH_BYTES 4
#define SOCKET_NAME "socket"

struct link {
    int fd;
    GMutex sending;

    /* The message that is on its way in. */
    uint8_t length[LENGTH_BYTES];
    GByteArray *frame;
    size_t received;
    int passed_fd;

    /* Of a watched link. */
    void (*heard)(void *context, struct message *message);
    void *context;
    unsigned reading, writing; /* sources */
    GQueue waiting;            /* messages that the socket has not taken whole */
    size_t sent;               /* of the first of them */
};

union control {
    struct cmsghdr header;
    char room[CMSG_SPACE(sizeof(int))];
};

struct link *link_new(int fd)
{
    struct link *link = g_new0(struct link, 1);

    link->fd = fd;
    link->passed_fd = -1;
    g_mutex_init(&link->sending);
    return link;
}

void link_free(struct link *link)
{
    if (!link)
        return;
    g_clear_handle_id(&link->reading, g_source_remove);
    g_clear_handle_id(&link->writing, g_source_remove);
    g_queue_clear_full(&link->waiting, (GDestroyNotify)message_free);
    g_clear_pointer(&link->frame, g_byte_array_unref);
    g_mutex_clear(&link->sending);
    io_close(&link->passed_fd);
    io_close(&link->fd);
    g_free(link);
}

int link_fd(const struct link *link)
{
    return link->fd;
}

/* A socket's address is short, so a long path goes through a descriptor for its folder. */
static bool make_address(const char *spool, struct sockaddr_un *address, int *folder)
{
    const size_t room = sizeof address->sun_path;

    *address = (struct sockaddr_un){.sun_family = AF_UNIX};
    if ((size_t)g_snprintf(address->sun_path, room, "%s/" SOCKET_NAME, spool) < room)
        return true;
    *folder = open(spool, O_PATH | O_DIRECTORY | O_CLOEXEC);
    g_snprintf(address->sun_path, room, "/proc/self/fd/%d/" SOCKET_NAME, *folder);
    return *folder >= 0;
}

struct link *link_connect(const char *spool, GError **error)
{
    autoclose int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    autoclose int folder = -1;
    struct sockaddr_un address;

    if (fd >= 0 && make_address(spool, &address, &folder) &&
        TEMP_FAILURE_RETRY(connect(fd, (struct sockaddr *)&address, sizeof address)) == 0)
        return link_new(g_steal_fd(&fd));
    if (errno == ENOENT || errno == ECONNREFUSED)
        error_set(error, FANFOLD_NO_SERVER,
                  "no server runs on the spool %s; start one with `fanfold serve`", spool);
    else
        error_set_errno(error, "cannot reach the server of the spool %s", spool);
    return NULL;
}

int link_listen(const char *spool, GError **error)
{
    autoclose int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    autoclose int folder = -1;
    struct sockaddr_un address;

    /* Anyone may call: the server knows each caller by the socket's credentials. */
    if (fd >= 0 && make_address(spool, &address, &folder) &&
        (unlink(address.sun_path) == 0 || errno == ENOENT) &&
        bind(fd, (struct sockaddr *)&address, sizeof address) == 0 &&
        chmod(address.sun_path, 0666) == 0 && listen(fd, SOMAXCONN) == 0)
        return g_steal_fd(&fd);
    error_set_errno(error, "cannot listen on %s/" SOCKET_NAME, spool);
    return -1;
}

static enum fanfold_result gone(GError **error)
{
    error_set(error, FANFOLD_NO_SERVER, "the connection to the server was lost");
    return FANFOLD_NO_SERVER;
}

/* ---- Sending ---- */

static void pass_fd(struct msghdr *header, union control *control, int fd)
{
    *control = (union control){.room = {0}};
    header->msg_control = control;
    header->msg_controllen = sizeof *control;
    control->header.cmsg_len = CMSG_LEN(sizeof fd);
    control->header.cmsg_level = SOL_SOCKET;
    control->header.cmsg_type = SCM_RIGHTS;
    memcpy(CMSG_DATA(&control->header), &fd, sizeof fd);
}

/* Goes on from `*sent`. FANFOLD_PENDING if a watched link's socket is full. */
static enum fanfold_result send_rest(struct link *link, const struct message *message, size_t *sent,
                                     GError **error)
{
    size_t size;
    const uint8_t *frame = message_frame(message, &size);
    uint8_t length[LENGTH_BYTES];

    bytes_put(length, LENGTH_BYTES, size);
    while (*sent < LENGTH_BYTES + size) {
        const size_t of_length = MIN(*sent, LENGTH_BYTES), of_frame = *sent - of_length;
        struct iovec parts[] = {{length + of_length, LENGTH_BYTES - of_length},
                                {(void *)(frame + of_frame), size - of_frame}};
        struct msghdr header = {.msg_iov = parts, .msg_iovlen = G_N_ELEMENTS(parts)};
        union control control;

        if (*sent == 0 && message_fd(message) >= 0)
            pass_fd(&header, &control, message_fd(message));

        const ssize_t count = TEMP_FAILURE_RETRY(
            sendmsg(link->fd, &header, MSG_NOSIGNAL | (link->heard ? MSG_DONTWAIT : 0)));
        if (count < 0)
            return errno == EAGAIN && link->heard ? FANFOLD_PENDING : gone(error);
        *sent += (size_t)count;
    }
    return FANFOLD_OK;
}

/* A failure is left for the reading side to find. */
static gboolean send_waiting(int fd, GIOCondition condition, void *data)
{
    struct link *link = data;

    while (!g_queue_is_empty(&link->waiting)) {
        if (send_rest(link, g_queue_peek_head(&link->waiting), &link->sent, NULL) ==
            FANFOLD_PENDING)
            return G_SOURCE_CONTINUE;
        message_free(g_queue_pop_head(&link->waiting));
        link->sent = 0;
    }
    link->writing = 0;
    return G_SOURCE_REMOVE;
}

static void send_later(struct link *link, const struct message *message, size_t sent)
{
    struct message *copy = message_copy(message);

    if (message_fd(message) >= 0)
        message_attach_fd(copy, fcntl(message_fd(message), F_DUPFD_CLOEXEC, 0));
    g_queue_push_tail(&link->waiting, copy);
    if (link->writing)
        return;
    link->sent = sent;
    link->writing = g_unix_fd_add(link->fd, G_IO_OUT, send_waiting, link);
}

bool link_send(struct link *link, const struct message *message, GError **error)
{
    size_t size, sent = 0;

    message_frame(message, &size);
    if (size > WIRE_MOST_BYTES)
        return fail(error, FANFOLD_LIMIT, "a message is longer than %zu bytes", WIRE_MOST_BYTES);

    g_mutex_lock(&link->sending);
    const enum fanfold_result result =
        link->writing ? FANFOLD_PENDING : send_rest(link, message, &sent, error);
    if (result == FANFOLD_PENDING)
        send_later(link, message, sent);
    g_mutex_unlock(&link->sending);
    return result == FANFOLD_OK || result == FANFOLD_PENDING;
}

/* ---- Receiving ---- */

static void keep_passed_fds(struct link *link, const struct cmsghdr *control)
{
    if (!control || control->cmsg_level != SOL_SOCKET || control->cmsg_type != SCM_RIGHTS)
        return;
    for (size_t at = 0; CMSG_LEN(at + sizeof(int)) <= control->cmsg_len; at += sizeof(int)) {
        io_close(&link->passed_fd);
        memcpy(&link->passed_fd, CMSG_DATA(control) + at, sizeof(int));
    }
}

/* Goes on from link->received until `buffer` is full. */
static enum fanfold_result fill(struct link *link, uint8_t *buffer, size_t size, GError **error)
{
    while (link->received < size) {
        union control control;
        struct iovec part = {buffer + link->received, size - link->received};
        struct msghdr header = {.msg_iov = &part,
                                .msg_iovlen = 1,
                                .msg_control = &control,
                                .msg_controllen = sizeof control};
        const ssize_t count = TEMP_FAILURE_RETRY(
            recvmsg(link->fd, &header, MSG_CMSG_CLOEXEC | (link->heard ? MSG_DONTWAIT : 0)));

        if (count <= 0)
            return count < 0 && errno == EAGAIN && link->heard ? FANFOLD_PENDING : gone(error);
        keep_passed_fds(link, CMSG_FIRSTHDR(&header));
        link->received += (size_t)count;
    }
    link->received = 0;
    return FANFOLD_OK;
}

static enum fanfold_result receive(struct link *link, struct message **message, GError **error)
{
    enum fanfold_result result;

    if (!link->frame) {
        if ((result = fill(link, link->length, LENGTH_BYTES, error)) != FANFOLD_OK)
            return result;

        const size_t size = bytes_get(link->length, LENGTH_BYTES);
        if (size > WIRE_MOST_BYTES) {
            error_set(error, FANFOLD_PROTOCOL, "a message claims %zu bytes", size);
            return FANFOLD_PROTOCOL;
        }
        link->frame = g_byte_array_set_size(g_byte_array_new(), size);
    }
    if ((result = fill(link, link->frame->data, link->frame->len, error)) != FANFOLD_OK)
        return result;
    if (!(*message = message_take_frame(g_steal_pointer(&link->frame), error)))
        return FANFOLD_PROTOCOL;
    message_attach_fd(*message, g_steal_fd(&link->passed_fd));
    return FANFOLD_OK;
}

struct message *link_receive(struct link *link, GError **error)
{
    struct message *message = NULL;

    receive(link, &message, error);
    return message;
}

static gboolean read_watched(int fd, GIOCondition condition, void *data)
{
    struct link *link = data;
    g_autoptr(Message) message = NULL;

    if (receive(link, &message, NULL) == FANFOLD_PENDING)
        return G_SOURCE_CONTINUE;
    if (!message)
        link->reading = 0;
    link->heard(link->context, message);
    return message ? G_SOURCE_CONTINUE : G_SOURCE_REMOVE;
}

void link_watch(struct link *link, void (*heard)(void *context, struct message *message),
                void *context)
{
    link->heard = heard;
    link->context = context;
    link->reading = g_unix_fd_add(link->fd, G_IO_IN | G_IO_HUP | G_IO_ERR, read_watched, link);
}
