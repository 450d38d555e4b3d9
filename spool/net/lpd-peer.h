/* One LPD connection: what the parts of the protocol share, and its reads and writes. */
#pragma once

#include "spool/queue/spool.h"

#include <gio/gio.h>

#define LPD_BUFFER (128 * 1024)

/* What the LPD and LPDQUEUE statements say. */
struct lpd_settings {
    struct server *server;
    struct fanfold_attrs *values;   /* LPD's keywords */
    struct fanfold_attrs *defaults; /* LPD's attributes */
    GHashTable *queues;             /* a name in upper case to its attributes */
};

struct lpd_peer {
    const struct lpd_settings *settings;
    struct spool *spool;
    GSocket *socket; /* times out when the sender is idle */
    char *host;      /* its address */
    size_t start, end;
    uint8_t buffer[LPD_BUFFER];
};

/* The bytes that have come, waiting for at least one: how many, 0 at the close, or -1. They stay
 * until lpd_peer_skip. */
ssize_t lpd_peer_peek(struct lpd_peer *peer, const uint8_t **data, GError **error);
void lpd_peer_skip(struct lpd_peer *peer, size_t size);

/* Whether more comes within that time, the close not counted. What is in the buffer must be at
 * most one byte. */
bool lpd_peer_has_more(struct lpd_peer *peer, int64_t microseconds);

/* A command, without its line end. NULL with no error at the close. */
char *lpd_peer_read_line(struct lpd_peer *peer, GError **error);

/* A sender that has gone shows at the next read. */
void lpd_peer_write(struct lpd_peer *peer, const void *data, size_t size);

/* Says no, and why. It does not wait. */
void lpd_refuse(GSocket *socket, const char *reason);

G_GNUC_PRINTF(3, 4)
void lpd_peer_log(const struct lpd_peer *peer, const struct event *about, const char *format, ...);
