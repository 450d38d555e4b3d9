/* SYSLOG: every line of the log, and every reply to a command, as held output on the spool. */
#pragma once

#include "spool/server.h"

#define SYSLOG_ORIGIN "syslog"
#define SYSLOG_OWNER "*SYSLOG"

/* It gathers lines from now on, and writes them once it is started. */
struct syslog *syslog_new(struct server *server);
void syslog_start(struct syslog *syslog);
/* Writes what is waiting, and ends the job. */
void syslog_stop(struct syslog *syslog);

/* From any thread. It never waits. `job_id` may be NULL. */
void syslog_write(struct syslog *syslog, const char *job_id, const char *text);
