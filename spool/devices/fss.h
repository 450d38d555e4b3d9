/* An FSS: its process, the link to it, and its restart. For the main loop only. */
#pragma once

#include "lib/fsi-wire.h"
#include "lib/link.h"
#include "spool/config.h"

#include <gio/gio.h>

enum fss_phase {
    FSS_DOWN,
    FSS_RESTING, /* down, and not to be started until the back-off is over */
    FSS_STARTING,
    FSS_CONNECTED,
    FSS_ENDING,
};

struct fss;

struct fss_listener {
    /* A message for one of its FSAs, or a trace entry. */
    void (*heard)(void *context, struct fss *fss, struct message *message);
    /* The process is gone. `fault` says how, or is NULL if it was asked to stop. */
    void (*ended)(void *context, struct fss *fss, const char *fault);
    /* It has connected, or may be started again. */
    void (*ready)(void *context, struct fss *fss);
};

struct fss {
    char *name;
    uint32_t number;
    bool autostop;
    unsigned connect_seconds, order_seconds, watchdog_seconds;
    const struct fss_listener *listener;
    void *context;

    enum fss_phase phase;
    GSubprocess *process;
    int pid; /* 0 if none runs */
    bool exited;
    struct link *link;
    guint timer;
    bool stop_ordered;
    char *fault;       /* why it was killed */
    unsigned failures; /* in a row */
    int64_t started;
};

/* `statement` may be NULL. */
struct fss *fss_new(const char *name, uint32_t number, const struct statement *statement,
                    const struct fss_listener *listener, void *context, GError **error);

/* Each acts only in a phase where it has a meaning. */
void fss_start(struct fss *fss);
void fss_stop(struct fss *fss);
void fss_end_rest(struct fss *fss);
void fss_kill(struct fss *fss, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* A failure to send shows as the end of the FSS. */
void fss_send(struct fss *fss, uint32_t fsa, struct message *message);

/* How long to wait after so many failures in a row. */
unsigned fss_back_off_ms(unsigned failures);
