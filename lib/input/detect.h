/* Works out from the first bytes of a file how it is framed, and whether it is EBCDIC. */
#pragma once

#include "lib/attrs.h"
#include "lib/codepage.h"
#include "lib/input/cutter.h"

struct sample {
    const uint8_t *data;
    size_t size;
    bool whole;     /* nothing follows it */
    uint64_t total; /* the size of the file, or 0 */
    bool unicode;   /* a byte-order mark or a conversion has shown it to be lines of UTF-8 */
};

struct detection {
    struct layout layout;
    const struct codepage *codepage; /* the given one; else UTF-8 or IBM037, for their families */
};

/* Adds its doubts to `doubts`. Fails for what is no print data at all. */
bool detect(const struct sample *sample, const struct fanfold_attrs *given, struct detection *found,
            GString *doubts, GError **error);

/* Whether the first few bytes of a stream are surely lines, whatever follows. */
bool detect_plain_lines(const struct sample *sample, const struct fanfold_attrs *given);
