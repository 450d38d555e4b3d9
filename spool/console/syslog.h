/* SYSLOG: every line of the log, and every reply to a command, as held output on the spool. */
#pragma once

#include "spool/server.h"

#define SYSLOG_ORIGIN "syslog"
#define SYSLOG_OWNER "*SYSLOG"

struct syslog *syslog_start(struct server *server);
/* Writes what is waiting, and ends the job. */
void syslog_stop(struct syslog *syslog);

/* From any thread. It never waits. `job_id` may be NULL. */
void syslog_write(struct syslog *syslog, const char *job_id, const char *text);
