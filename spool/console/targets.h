/* The jobs that a command names: J42, JOB00042, J10-20, S7, T3, JQ, J(PAY*) or 'NAME'. */
#pragma once

#include "spool/console/fields.h"
#include "spool/queue/groups.h"

#define JOB_OBJECTS "J|JOB|JQ|JOBQ|S|STC|T|TSU|'"

typedef bool job_visitor(void *context, struct job *job, GError **error);

/* Takes the operands that name further jobs out of the request. A command that alters must name
 * its jobs; one that reads may leave them out. */
struct targets *targets_read(struct console_request *request, enum access_level level,
                             GError **error);
/* Visits each job that the caller may reach, and stops at the first failure. */
bool targets_visit(const struct targets *targets, job_visitor *visit, void *context,
                   GError **error);
void targets_free(struct targets *targets);
typedef struct targets Targets;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Targets, targets_free)

/* Adds AGE (in days) and HOURS, for filters. */
void items_add_age(GPtrArray *items, int64_t since);
