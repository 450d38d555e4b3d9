/* The private server of one `fanfold print`. */
#pragma once

#include "tools/fanfold/command.h"

typedef struct print_server {
    char *folder; /* its spool, which goes with it */
    GPid pid;
    int lifeline; /* it stops when this closes, however we end */
    struct fanfold *client;
} PrintServer;

/* Makes the folder. Each is false after a message. */
bool print_server_prepare(struct print_server *server);
/* `config`, `statement` and `scratch`, a further folder to remove at the end, may be NULL. */
bool print_server_start(struct print_server *server, const char *config, const char *statement,
                        const char *scratch);

/* Waits until it has gone. */
void print_server_stop(struct print_server *server);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(PrintServer, print_server_stop)
