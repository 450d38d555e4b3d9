/* A job's JESMSGLG, JESJCL and JESYSMSG. A line that cannot be stored does not stop the job: the
 * next sync reports it. */
#pragma once

#include "spool/jcl/convert/plan.h"
#include "spool/jcl/jobs/tickets.h"

typedef struct job_log JobLog;

/* Goes on with the data sets, or makes them. `plan` (or NULL) says how new ones print. */
struct job_log *job_log_open(struct jcl *jcl, const struct job *job, const struct plan *plan,
                             char msgclass);
/* The data sets stay open, for the next job_log_open or the end of the job. */
void job_log_free(struct job_log *log);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(JobLog, job_log_free)

/* A line of JESMSGLG, with the time and the job's id. An announcement is in the server's log
 * too. */
void job_log_note(struct job_log *log, const char *format, ...) G_GNUC_PRINTF(2, 3);
void job_log_announce(struct job_log *log, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* A line of JESYSMSG. */
void job_log_message(struct job_log *log, const char *format, ...) G_GNUC_PRINTF(2, 3);
/* Lines that each end with a line feed. */
void job_log_lines(struct job_log *log, enum jes_dataset dataset, const char *lines);

void job_log_flush(struct job_log *log);
bool job_log_sync(struct job_log *log, GError **error);

/* Adds the statistics, frees the log and ends the job as ticket_end does. */
bool job_log_end_job(struct job_log *log, struct ticket *ticket, const struct job_ending *ending,
                     GError **error);
