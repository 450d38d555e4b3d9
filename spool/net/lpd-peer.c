#include "spool/net/lpd-peer.h"

#include "lib/text.h"

#include <string.h>
#include <sys/socket.h>

#define MOST_LINE 1024

ssize_t lpd_peer_peek(struct lpd_peer *peer, const uint8_t **data, GError **error)
{
    g_autoptr(GError) cause = NULL;

    if (peer->start == peer->end) {
        gssize size =
            g_socket_receive(peer->socket, (char *)peer->buffer, LPD_BUFFER, NULL, &cause);
        peer->start = 0;
        peer->end = MAX(size, 0);
    }
    if (g_error_matches(cause, G_IO_ERROR, G_IO_ERROR_TIMED_OUT))
        error_set(error, FANFOLD_BUSY, "nothing came for %u seconds (IDLE=)",
                  g_socket_get_timeout(peer->socket));
    else if (cause)
        error_set(error, FANFOLD_IO, "%s", cause->message);
    *data = peer->buffer + peer->start;
    return cause ? -1 : (ssize_t)(peer->end - peer->start);
}

void lpd_peer_skip(struct lpd_peer *peer, size_t size)
{
    peer->start += size;
}

bool lpd_peer_has_more(struct lpd_peer *peer, int64_t microseconds)
{
    char byte;

    return g_socket_condition_timed_wait(peer->socket, G_IO_IN, microseconds, NULL, NULL) &&
           recv(g_socket_get_fd(peer->socket), &byte, 1, MSG_PEEK) > 0;
}

char *lpd_peer_read_line(struct lpd_peer *peer, GError **error)
{
    g_autoptr(GString) line = g_string_new(NULL);
    const uint8_t *data;
    ssize_t size;

    while ((size = lpd_peer_peek(peer, &data, error)) > 0) {
        lpd_peer_skip(peer, 1);
        if (*data == '\n' && line->len > 0)
            return g_strchomp(g_strdup(line->str));
        if (line->len == MOST_LINE) {
            error_set(error, FANFOLD_PROTOCOL, "a command is longer than %d bytes", MOST_LINE);
            return NULL;
        }
        /* Some senders close a job with one more zero. */
        if (line->len > 0 || (*data != '\0' && *data != '\n'))
            g_string_append_c(line, (char)*data);
    }
    if (size == 0 && line->len > 0)
        error_set(error, FANFOLD_PROTOCOL, "the connection closed inside a command");
    return NULL;
}

void lpd_peer_write(struct lpd_peer *peer, const void *data, size_t size)
{
    const char *next = data;

    for (gssize sent; size > 0 && (sent = g_socket_send(peer->socket, next, size, NULL, NULL)) > 0;
         size -= sent)
        next += sent;
}

void lpd_refuse(GSocket *socket, const char *reason)
{
    g_autofree char *shown = text_printable(reason, -1);
    g_autofree char *reply = g_strconcat("\1", shown, "\n", NULL);

    g_socket_send_with_blocking(socket, reply, strlen(reply), FALSE, NULL, NULL);
    g_socket_shutdown(socket, FALSE, TRUE, NULL);
}

void lpd_peer_log(const struct lpd_peer *peer, const struct event *about, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    events_log(peer->spool->events, about, "LPD %s: %s", peer->host, text);
}
