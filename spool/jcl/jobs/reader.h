/* The internal reader: finds the jobs in a stream of records, spools each, and has it admitted. */
#pragma once

#include "lib/input/input.h"
#include "spool/jcl/jobs/tickets.h"

struct reader_options {
    enum job_type type;
    const char *name;                  /* of the deck */
    char msgclass;                     /* or 0 */
    const char *symlist;               /* "A,B", "*" or NULL */
    GHashTable *symbols;               /* that every job gets; or NULL */
    const struct fanfold_attrs *attrs; /* of the records, or NULL */
    struct ticket *parent;             /* the job that is submitting, or NULL */

    /* Hears of each job once it is on disk, and with NULL of each that could not be submitted. */
    void (*submitted)(void *context, struct ticket *ticket);
    void *context;
};

typedef struct reader Reader;

/* `caller` must outlast the reader. */
struct reader *reader_open(struct jcl *jcl, const struct caller *caller,
                           const struct reader_options *options, GError **error);
/* Throws away a job that has not been ended. */
void reader_free(struct reader *reader);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Reader, reader_free)

/* The submitter's symbols as they are now; it keeps a reference. A job takes those that stood at
 * its last card, or at reader_end_job. */
void reader_set_symbols(struct reader *reader, GHashTable *symbols);

/* After a failure the job that was being read is gone, and the reader skips to the next. */
bool reader_put(struct reader *reader, const void *record, size_t length, GError **error);
/* The same for records from lib/input, with the reader as the context. */
extern const struct input_sink reader_sink;
/* What lib/input is to be told of a deck, where column 1 is never carriage control. */
struct fanfold_attrs *reader_hints(const struct fanfold_attrs *attrs);

/* ENDREQ, and the end of the stream. */
bool reader_end_job(struct reader *reader, GError **error);
bool reader_finish(struct reader *reader, GError **error);
/* Throws away the job that is being read, for a source that broke off. */
void reader_drop_job(struct reader *reader);
/* After a file: fails if it had no JOB statement, or a record that was too long. */
bool reader_check_file(struct reader *reader, GError **error);
