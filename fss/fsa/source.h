/* A data set's whole records, one at a time, from GETREC. */
#pragma once

#include <fanfold/format.h>
#include <glib.h>

struct source {
    struct fanfold_source shown; /* `warn` is left to the owner */
    struct fsi *fsi;
    const struct fsi_index *index;
    const struct fsi_record *next, *end; /* within the index */
    fsi_record_id sought;                /* where the next GETREC starts, or 0 to read on */
    fsi_record_id last;                  /* the record before the next */
    GByteArray *pieces;
    struct fsi_record joined;
};

void source_init(struct source *source, struct fsi *fsi, const struct fsi_dataset *dataset,
                 const struct fanfold_attrs *parameters);
void source_clear(struct source *source);

/* The start of a data set as lines of UTF-8, for JESNEWS. */
char *source_read_text(struct fsi *fsi, const struct fsi_dataset *dataset);
