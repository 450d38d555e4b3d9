/* What the parts of the server share, and how each is started.
 *
 * The default main loop runs the devices and timers, and never waits. Whatever may wait (a
 * client, a sender, a job step) has a thread. The queue's calls are safe from any of them.
 * Threads are not joined at the end: a stop is a crash that the printers were warned of. */
#pragma once

#include "lib/error.h"

struct server {
    const char *folder; /* of the spool; absolute */
    const char *system; /* SPOOLDEF SYSTEM=: the system's and the node's name */
    bool throwaway;     /* it serves one `fanfold print`: no syncs, no SYSLOG, a quiet log */
    struct config *config;
    struct events *events;
    struct spool *spool;
    struct access *access;
    struct devices *devices;
    struct console *console;
    struct jcl *jcl;
};

struct server_part {
    const char *const *statements; /* those of the configuration that it reads; NULL ends them */
    bool (*start)(struct server *server, GError **error);
    /* Optional. On the main thread, which it may iterate until it is done. */
    void (*stop)(struct server *server);
};
