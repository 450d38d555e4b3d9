/* Spools a stream of bytes as one data set, in whatever form lib/input finds it to be. */
#pragma once

#include "spool/queue/jobs.h"

/* An active job of this type. `model` has its owner, origin, tag and recovery. Its name is
 * JOBNAME, or else made from `file_name`. */
struct job *intake_create_job(struct spool *spool, const struct job *model,
                              const struct fanfold_attrs *attrs, const char *file_name,
                              GError **error);

/* For a job that is taken whole or not at all: refuses what would print part of it early. */
bool intake_check_attrs(const struct fanfold_attrs *attrs, GError **error);

/* Fails as the writer would, if `size` more bytes cannot be taken now. */
bool intake_check_room(struct spool *spool, uint64_t size, GError **error);

typedef struct intake Intake;

/* `name` is for messages, and `size` is 0 if unknown. `job` must outlast the intake. */
struct intake *intake_new(struct spool *spool, const struct job *job, const char *name,
                          const struct fanfold_attrs *attrs, uint64_t size);
/* Before the job is ended or discarded. */
void intake_free(struct intake *intake);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Intake, intake_free)

/* For data that its sender calls PostScript: if it is, its source is not wanted on paper. */
void intake_refuse_postscript(struct intake *intake);

bool intake_feed(struct intake *intake, const void *data, size_t size, GError **error);
/* Feeds `size` bytes of a file. */
bool intake_feed_file(struct intake *intake, int fd, uint64_t offset, uint64_t size,
                      GError **error);

/* Closes the data set, with its data synced, and logs what it was found to be. */
bool intake_finish(struct intake *intake, GError **error);
