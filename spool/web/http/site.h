/* What one HTTP statement sets up. It does not change once the server runs. */
#pragma once

#include "lib/attrs.h"
#include "spool/server.h"

struct site {
    struct server *server;
    struct pulse *pulse;
    struct fanfold_attrs *values; /* of the statement's keywords */
    GHashTable *hosts;            /* the names that a Host header may have, in lower case */
    bool secure;                  /* it speaks TLS */
    /* The token of the sign-in link is the server's own user's, and is never stored. */
    char *link_hash, *link_user; /* or NULL */
};
