/* Accounting: a record, after SMF type 6, each time a printer has finished with a data set. */
#ifndef FANFOLD_ACCOUNTING_H
#define FANFOLD_ACCOUNTING_H

#include <fanfold/client.h>
#include <stdint.h>

/* No text is NULL. Times are microseconds since 1970. It may grow at the end. */
struct fanfold_accounting_record {
    int64_t ended;     /* SMF6TME */
    int64_t started;   /* SMF6WST */
    int64_t submitted; /* SMF6RST */
    const char *job_id, *job_name, *owner, *account;
    const char *printer, *driver;
    const char *sysout_class, *group, *dest;
    const char *forms, *fcb, *ucs, *chars, *flash;
    const char *step, *ddname, *dsname;
    const char *outcome; /* COMPLETE, INTERRUPTED, RESTARTED, CANCELLED or UNPRINTABLE */
    int64_t copies, records, pages, sheets; /* printed this time, so they can be added up */
    int64_t continued;                      /* 1 if it went on from a checkpoint, else 0 */
};

/* What is 0 or NULL does not filter. Texts are patterns with * and ?, in any case. */
struct fanfold_accounting_filter {
    size_t size;
    int64_t since, until; /* of `ended`; `until` is not included */
    const char *printer, *owner, *job_id, *job_name;
};

/* Calls `each` for each record, oldest first: an operator gets all, and others their own.
 * `filter` may be NULL. A record lasts for the call, which may not use the client, and
 * returns false to stop. */
FANFOLD_API enum fanfold_result
fanfold_list_accounting(struct fanfold *client, const struct fanfold_accounting_filter *filter,
                        bool (*each)(void *context, const struct fanfold_accounting_record *record),
                        void *context);

#endif
