/* Reads a page-mode data set as logical pages, through its documents, groups and line data. */
#pragma once

#include "drivers/format/afp/leaf.h"
#include "drivers/format/afp/records.h"

/* The most that a leaf's `after` holds. */
#define READER_MOST_RESTART_BYTES 432

/* `records` and `shelf` outlive it. `notes` gets what concerns no one page. */
struct reader *reader_new(struct records *records, struct shelf *shelf, struct notes *notes);
void reader_free(struct reader *reader);

/* Goes to the start, or with `restart` to just after the leaf that had it. `spacing` is the lines
 * for each record, or 0 to obey its carriage control. */
bool reader_begin(struct reader *reader, unsigned spacing, const void *restart, size_t size,
                  GError **error);

/* `*leaf` is NULL after the last. */
bool reader_next(struct reader *reader, struct leaf **leaf, GError **error);
