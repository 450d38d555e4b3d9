/* Turns lines into the records of a layout, and writes them to a descriptor. */
#pragma once

#include "tools/fanfold/writer/layout.h"

typedef struct records Records;

struct losses {
    uint64_t cut;      /* records that lost more than blanks */
    uint64_t replaced; /* characters */
};

/* `fd` stays the caller's. `is_fresh` says that nothing has been written to it yet. */
struct records *records_new(const struct layout *layout, int fd, bool is_fresh,
                            struct losses *losses);
/* It drops what has not been flushed. */
void records_free(struct records *records);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Records, records_free)

/* One record as it is on the spool. These set errno. */
bool records_put(struct records *records, struct carriage *carriage, const struct line *line);
/* The end of a data set or separator: the last line, the blank records after it, and a flush. */
bool records_finish(struct records *records);

/* The errno of the write that failed, or 0. */
int records_failure(const struct records *records);
