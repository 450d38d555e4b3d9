/* Writes one data set. These calls wait for the disk: not for the main loop, but for small puts. */
#pragma once

#include "spool/queue/datasets.h"

typedef struct writer Writer;

enum writer_flags {
    WRITER_INPUT = 1 << 0,      /* open: not SYSOUT */
    WRITER_SPIN = 1 << 1,       /* close: queue it now, as FREE=CLOSE does */
    WRITER_INCOMPLETE = 1 << 2, /* close: its source broke off */
};

/* `attrs` (or NULL) goes over the job's. */
struct writer *writer_open(struct spool *spool, int64_t job, const struct fanfold_attrs *attrs,
                           unsigned flags, GError **error);

/* Goes on with a data set that is open and has no writer, even after a crash. */
struct writer *writer_reopen(struct spool *spool, int64_t dataset, GError **error);

/* Flushes and lets go, leaving the data set open. The end of its job will close it. */
void writer_free(struct writer *writer);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Writer, writer_free)

/* The data set being written, which changes with each SEGMENT. */
int64_t writer_dataset(const struct writer *writer);
/* The pages that it has begun, by page-count.h. */
uint64_t writer_pages(const struct writer *writer);

/* Before the first put: one instance for each set of attributes, in place of the single one
 * that a data set otherwise has. The data set's own attributes go over them. */
bool writer_set_outputs(struct writer *writer, const struct fanfold_attrs *const *outputs,
                        size_t count, GError **error);

/* Corrects the attributes that describe the data (FANFOLD_ATTR_DATA) to those in `attrs`. */
bool writer_describe(struct writer *writer, const struct fanfold_attrs *attrs, GError **error);

/* FANFOLD_LIMIT past OUTLIM, the longest record or the largest job; FANFOLD_NO_SPACE if the
 * spool is full. What was put before stays. */
bool writer_put(struct writer *writer, const void *record, size_t length, GError **error);

/* Lets browsers see what was put, and keeps it if the server is killed. */
bool writer_flush(struct writer *writer, GError **error);
/* The same, and keeps it through a power cut. */
bool writer_sync(struct writer *writer, GError **error);

/* Syncs the data and frees the writer, whatever happens. A spun data set is wholly on disk.
 * FANFOLD_CANCELLED if the job was purged meanwhile. */
bool writer_close(struct writer *writer, unsigned flags, GError **error);
