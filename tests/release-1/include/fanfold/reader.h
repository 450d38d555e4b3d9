/* The internal reader: write JCL, and its jobs run.
 *
 * When a job is submitted, the reader takes SYS_CORR_USRDATA, SYS_JOB_NOTIFY and the symbols of
 * its SYMLIST from the symbol service, and sets the calling task's SYS_LASTJOBID and
 * SYS_CORR_LASTJOB. See symbols.h. */
#ifndef FANFOLD_READER_H
#define FANFOLD_READER_H

#include <fanfold/client.h>
#include <fanfold/symbols.h>

struct fanfold_reader;

#define FANFOLD_READER_MOST_RECORD_BYTES 32760

enum fanfold_reader_type {
    FANFOLD_READER_BATCH = 0,        /* INTRDR */
    FANFOLD_READER_STARTED_TASK = 1, /* STCINRDR: for operators */
    FANFOLD_READER_TSO = 2,          /* TSOINRDR */
};

/* It lasts for the call that it is passed to, and only grows at the end. */
struct fanfold_submission {
    const char *job_id, *job_name, *correlator;
    const char *retcode;  /* "CC 0000", "JCL ERROR", "ABEND S806"...; NULL until the job ends */
    bool failed;          /* it ended abnormally, or without running when it was meant to run */
    const char *messages; /* lines that say what is wrong, not told before; or "" */
};

/* What is 0 or NULL takes its default. */
struct fanfold_reader_options {
    size_t size;
    enum fanfold_reader_type type;
    const char *name;    /* of the deck, for messages */
    char msgclass;       /* for jobs that name none */
    const char *symlist; /* the symbols to pass to each job: "A,B", or "*" for all */
    /* Symbols that every job gets besides: JCL symbols, SYS_CORR_USRDATA and SYS_JOB_NOTIFY. */
    const struct fanfold_symbol *symbols;
    size_t symbol_count;
    /* ENCODING, RECFM and LRECL. Without them records are UTF-8 cards, and a file is detected. */
    const struct fanfold_attrs *attrs;

    void *context;
    /* Hears of each job once it is on disk, from within the call that completed it. */
    void (*submitted)(void *context, const struct fanfold_submission *job);
    /* Hears of each job's end, from within fanfold_reader_wait. */
    void (*ended)(void *context, const struct fanfold_submission *job);
};

/* `options` may be NULL. */
FANFOLD_API enum fanfold_result fanfold_reader_open(struct fanfold *client,
                                                    const struct fanfold_reader_options *options,
                                                    struct fanfold_reader **reader);

/* One card or SYSIN record, without a line end. A JCL error is no failure here: its job is
 * submitted, and ends at once. After a failure the job that was being read is gone, and the reader
 * skips to the next JOB statement. */
FANFOLD_API enum fanfold_result fanfold_reader_put(struct fanfold_reader *reader,
                                                   const void *record, size_t length);

/* Reads a deck from `fd` to its end, and submits its last job too. FANFOLD_BAD_DATA if it has no
 * JOB statement. */
FANFOLD_API enum fanfold_result fanfold_reader_put_file(struct fanfold_reader *reader, int fd);

/* ENDREQ: submits the job that is being written. FANFOLD_END if there is none. `job_id` (or NULL)
 * gets an id such as "JOB00042". */
FANFOLD_API enum fanfold_result fanfold_reader_end_job(struct fanfold_reader *reader,
                                                       char job_id[9]);

/* Waits until every job submitted so far has ended. */
FANFOLD_API enum fanfold_result fanfold_reader_wait(struct fanfold_reader *reader);

/* Submits the job that is being written, if any, and frees the reader. If the program dies
 * instead, that job is thrown away. */
FANFOLD_API enum fanfold_result fanfold_reader_close(struct fanfold_reader *reader);

#endif
