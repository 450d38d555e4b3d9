/* Data sets in the catalogue, and their outputs. */
#pragma once

#include "spool/queue/jobs.h"

typedef struct dataset {
    int64_t key, job;
    uint32_t number; /* within its job, from 1 */
    uint32_t segment;
    bool sysout; /* else it is the job's input, and never printed */
    bool open;
    bool incomplete; /* its writer died */
    uint64_t records, bytes;
    uint64_t pages; /* a guess from the carriage control */
    int64_t created;
    /* As it was opened. DDNAME, RECFM, CC and ENCODING are always there. */
    struct fanfold_attrs *attrs;
} Dataset;

typedef struct output {
    int64_t key, dataset;
    int64_t group;               /* 0 until it is queued */
    bool done;                   /* printed, in the pass over its group that is under way */
    struct fanfold_attrs *attrs; /* its own, over the data set's, over its class's */
    GBytes *checkpoint;          /* or NULL */
} Output;

void dataset_free(struct dataset *dataset);
void output_free(struct output *output);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Dataset, dataset_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Output, output_free)

/* userid.jobname.jobid.Dnnnnnnn.name, where a missing DSNAME is '?'. */
char *dataset_name(const struct job *job, const struct dataset *dataset);

struct dataset *datasets_get(struct spool *spool, int64_t key, GError **error);
GPtrArray *datasets_of_job(struct spool *spool, int64_t job, GError **error);

/* A read-only descriptor for lib/blocks.h, or -1. It stays good if the data set is purged. */
int datasets_open(struct spool *spool, int64_t key, GError **error);

GPtrArray *outputs_of_group(struct spool *spool, int64_t group, GError **error);
GPtrArray *outputs_of_dataset(struct spool *spool, int64_t dataset, GError **error);
/* Those of the job that are in no group yet. */
GPtrArray *outputs_unqueued(struct spool *spool, int64_t job, GError **error);

/* Inside a transaction: takes the data set, its outputs and its file off the spool. */
void datasets_remove(struct spool *spool, int64_t key);

/* For a data set that is being written, whose counts are newer than the catalogue's. */
struct dataset_counts {
    int64_t key;
    _Atomic uint64_t records, bytes, pages;
    _Atomic bool removed;
};

/* What a data set counts for against the limits on size. */
static inline uint64_t dataset_size(uint64_t records, uint64_t bytes)
{
    return bytes + 2 * records;
}
