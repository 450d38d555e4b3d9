/* A data set's records as page mode reads them: one at a time, or an object at a time. */
#pragma once

#include "drivers/format/afp/bundle.h"
#include "lib/carriage.h"

#include <fanfold/format.h>

struct records {
    struct fanfold_source *source;
    struct carriage *carriage;
    GString *spread;             /* for a text file: the latest line without its tabs; else NULL */
    uint64_t next;               /* the one to read; the caller may set it */
    struct line line;            /* the latest */
    struct field field;          /* the same: its structured field, or a FIELD_LINE */
    uint64_t held;               /* its number, or 0 if it is gone */
    enum fanfold_result failure; /* of the source, which must be passed on as it is */
};

/* `*ended` tells whether there was none. */
bool records_read(struct records *records, bool *ended, GError **error);

/* Adds the latest field to `bundle`, and if it is a Begin all up to its End. */
bool records_collect(struct records *records, struct bundle *bundle, GError **error);

/* The same, in a bundle of its own, from that record. */
struct bundle *records_object_at(struct records *records, uint64_t record, GError **error);

/* Whether the latest is line data with nothing in it, as transfers leave between fields. */
bool records_is_blank(const struct records *records);
