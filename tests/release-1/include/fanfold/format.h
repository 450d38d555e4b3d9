/* Formatters turn a data set's records into pages. A driver names one of the stock formatters
 * at the end of this file, or brings its own. */
#ifndef FANFOLD_FORMAT_H
#define FANFOLD_FORMAT_H

#include <fanfold/fsi.h>
#include <fanfold/page.h>

/* The data set being formatted, and the FSA's services for it. */
struct fanfold_source {
    const struct fsi_dataset *dataset;
    const struct fanfold_attrs *parameters; /* the printer's */

    /* The next whole record, valid until the next call; FANFOLD_END after the last. */
    enum fanfold_result (*next)(struct fanfold_source *source, const struct fsi_record **record);
    /* Makes `record` the next one. The first is 1. */
    enum fanfold_result (*seek)(struct fanfold_source *source, fsi_record_id record);
    /* Tells the owner what was cut, replaced or left out. */
    void (*warn)(struct fanfold_source *source, const char *text);
};

/* One pass over a data set, which the FSI calls a transmission. */
struct fanfold_pass {
    unsigned copy;      /* the number of the copy that it prints, from 1 */
    unsigned repeat;    /* above 1 in a copy group: each sheet so often, as copies from `copy` on */
    unsigned spacing;   /* 1 to 3 lines if the operator overrides the data set's; else 0 */
    unsigned copy_mark; /* 0 for none; else a count that goes up when the mark is to change */
};

#define FANFOLD_MOST_RESTART_BYTES 512

enum fanfold_separator_kind {
    FANFOLD_SEPARATOR_JOB_HEADER = 0,
    FANFOLD_SEPARATOR_JOB_TRAILER = 1,
    FANFOLD_SEPARATOR_DATASET = 2,
    FANFOLD_SEPARATOR_MESSAGE = 3,
};

struct fanfold_separator {
    enum fanfold_separator_kind kind;
    const struct fsi_dataset *dataset;
    const struct fanfold_attrs *parameters;
    const char *text; /* the message, or JESNEWS for a header: UTF-8 lines; or NULL */
    unsigned copy;
    unsigned copy_mark;
    bool continued; /* the group goes on from a checkpoint */
};

/* Any failure but that of the source holds the job, with the message as the reason. Formatting
 * is repeatable: the same records and pass give the same pages, drawn or not. */
struct fanfold_formatter {
    size_t size;
    const char *name;
    bool page_mode; /* it takes AFP and PDF data, and the 3800's attributes */

    enum fanfold_result (*open)(struct fanfold_source *source, void **state);

    /* Begins a pass: at the first page if `restart` is NULL, else where `mark` made it, which
     * may have been in an earlier process. FANFOLD_INVALID if it cannot use that point. */
    enum fanfold_result (*begin)(void *state, const struct fanfold_pass *pass, const void *restart,
                                 size_t restart_size);

    /* Makes the next page, whose reference goes to the caller; FANFOLD_END after the last.
     * With `page` NULL it only moves past that page. */
    enum fanfold_result (*next_page)(void *state, struct fanfold_page **page);

    /* Optional. Writes a restart point for the coming page and returns its size, or 0 if
     * formatting cannot begin there. */
    size_t (*mark)(void *state, uint8_t restart[FANFOLD_MOST_RESTART_BYTES]);

    /* Optional. Whether this data set's COPIES groups apply; if not, `repeat` is always 1. */
    bool (*has_copy_groups)(void *state);

    /* Gives its last warnings, such as counts of what was cut. */
    void (*close)(void *state);

    /* Optional. Makes page `index` (from 0) of a separator; FANFOLD_END past its last. It needs
     * no open data set, and falls back on the standard form if the job's cannot be had. */
    enum fanfold_result (*separator)(const struct fanfold_separator *separator, unsigned index,
                                     struct fanfold_page **page);
};

FANFOLD_API const struct fanfold_formatter *fanfold_format_1403(void);
FANFOLD_API const struct fanfold_formatter *fanfold_format_3800(void);
/* The 3800 for page-mode data; else the one that the printer's EMULATE parameter names; with
 * none, the 3800 if the data set has attributes that only it obeys, else the 1403. */
FANFOLD_API const struct fanfold_formatter *fanfold_format_auto(void);

#endif
