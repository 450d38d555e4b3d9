/* The tail of a job that a socket printer is sending: the page that the splitter holds back until
 * it knows whose it is. A file has a copy, so that after a crash the job ends with that page.
 *
 * The file is blocks. Its first record says how many records the data set had when it was written,
 * so those that reached the data set afterwards are not added twice. */
#pragma once

#include "lib/split/printout.h"
#include "spool/queue/jobs.h"

#define HERCULES_ORIGIN "hercules"

struct hercules_tail;

/* For a job whose recovery is JOB_LEAVE. */
struct hercules_tail *hercules_tail_new(const struct server *server, int64_t job, GError **error);
/* Removes the file too. */
void hercules_tail_free(struct hercules_tail *tail);

/* After the data set's first `records` have been flushed. */
bool hercules_tail_save(struct hercules_tail *tail, uint64_t records,
                        const struct printout *printout, bool sync, GError **error);

/* At start-up, whatever printers are configured: ends the jobs that were cut off. */
bool hercules_tail_recover(const struct server *server, GError **error);
