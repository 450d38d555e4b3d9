/* Serves the programs that call on the spool's socket. */
#pragma once

#include "spool/service/session.h"

extern const struct server_part service_part;

/* The requests of this folder, by the public header that makes them. */
extern const struct request_type browse_requests[], select_requests[], sysout_requests[],
    status_requests[], event_requests[];
