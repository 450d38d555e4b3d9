/* The form of the records that the writer writes: its DCB. */
#pragma once

#include "lib/carriage.h"

#define LAYOUT_DESCRIPTOR_BYTES 4
#define LAYOUT_LEAST_BYTES 18 /* of a V or U record: a tape takes less for noise */

struct layout {
    char recfm; /* 'F', 'V', 'U', or 'T' for text */
    enum carriage_kind control;
    bool spaced; /* text in which line ends and form feeds do the control's work */
    bool punch;
    size_t lrecl;   /* with the descriptor and control; 0 if there is no limit */
    size_t blksize; /* 0 if records are not in blocks */
    bool blocked;   /* a write may have several records */
    bool spanned;
    const struct codepage *codepage;
};

/* From the attributes RECFM, LRECL, CC and ENCODING. `blksize` may be NULL. */
bool layout_read(struct layout *layout, const struct fanfold_attrs *attrs, const char *blksize,
                 bool punch, GError **error);

/* The most bytes of text in a record; 0 if there is no limit. */
size_t layout_width(const struct layout *layout);
