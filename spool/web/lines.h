/* Reads data sets as one run of records, each as it is stored or as text that is safe to show. */
#pragma once

#include "lib/blocks.h"
#include "spool/queue/datasets.h"

typedef struct lines Lines;

/* It keeps a reference to `datasets`, whose access the caller has checked. */
struct lines *lines_new(struct spool *spool, GPtrArray *datasets);
void lines_free(struct lines *lines);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Lines, lines_free)

uint64_t lines_total(const struct lines *lines);

/* Makes the record at `index`, from 0, the next. */
void lines_seek(struct lines *lines, uint64_t index);

/* NULL after the last that can be read now, and with an error on failure. */
const struct stored_record *lines_next(struct lines *lines, GError **error);

struct shown_line {
    const char *text; /* UTF-8 with no control character but tabs; it lasts until the next call */
    size_t length;
    char asa;         /* its ASA control character, or 0 */
    bool starts_page; /* by its own control, or by that of the record read before it */
    bool overprints;  /* likewise */
};

/* The record that lines_next gave. */
struct shown_line lines_show(struct lines *lines);
