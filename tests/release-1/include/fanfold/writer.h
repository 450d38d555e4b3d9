/* Output and separator routines for `fanfold writer`. A routine is a shared object that defines
 * one or both of the functions at the end. They are called on one thread. */
#ifndef FANFOLD_WRITER_H
#define FANFOLD_WRITER_H

#include <fanfold/browse.h>
#include <fanfold/status.h>

/* A block letter has this many lines and columns, and two columns part it from the next. */
#define FANFOLD_WRITER_BLOCK_LINES 12

/* The parameter list. It lasts for the call, and may grow at the end: `size` says how far. */
struct fanfold_writer_call {
    size_t size;
    struct fanfold *client;
    const struct fanfold_job_status *job;
    const struct fanfold_group_status *group;
    const struct fanfold_dataset_status *dataset; /* for a separator, the first that follows it */
    /* That data set, opened with FANFOLD_BROWSE_UTF8 and FANFOLD_BROWSE_ASA. */
    struct fanfold_browse *input;

    /* What is being written. */
    bool punch;
    char recfm; /* 'F', 'V', 'U', or 'T' for text */
    enum fanfold_control control;
    size_t width; /* the most bytes of text in a record; 0 if there is no limit */

    /* PUT: one line of UTF-8, after an ASA control character ('V' or 'W' for a card). The writer
     * converts both, and pads or cuts the record. */
    enum fanfold_result (*put)(const struct fanfold_writer_call *call, char control,
                               const char *text, size_t length);
    /* IEFSD087: writes the whole data set, as the writer does when there is no routine. */
    enum fanfold_result (*copy)(const struct fanfold_writer_call *call);
    /* IEFSD095: line 1 to 12 of `word`, of which 8 characters show, in block letters. The text
     * lasts until the next call. */
    const char *(*block_line)(const struct fanfold_writer_call *call, const char *word,
                              unsigned line);
};

/* After any result but FANFOLD_OK, what was written of the group is taken back and the group is
 * held, for the reason given to fanfold_fail. */

/* Writes one data set. */
FANFOLD_API enum fanfold_result fanfold_writer_output(const struct fanfold_writer_call *call);
/* Writes what comes before a job's output. */
FANFOLD_API enum fanfold_result fanfold_writer_separator(const struct fanfold_writer_call *call);

#endif
