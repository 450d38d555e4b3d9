/* Cuts bytes into records, once it is known how they are framed. */
#pragma once

#include "lib/error.h"

#include <stdint.h>
#include <sys/types.h>

/* Those from BLOCKS on have a length before each record. Detection tries them in this order. */
enum framing {
    FRAMING_LINES,
    FRAMING_FIXED,
    FRAMING_FIELDS,      /* AFP structured fields, each after its X'5A' */
    FRAMING_BARE_FIELDS, /* the same with no X'5A' */
    FRAMING_PIECES,      /* not records at all */
    FRAMING_BLOCKS,      /* BDW and RDW */
    FRAMING_RDW,
    FRAMING_COBOL_0, /* GnuCOBOL's COB_VARSEQ_FORMAT */
    FRAMING_COBOL_1,
    FRAMING_COBOL_2,
    FRAMING_LENGTH,
    FRAMING_LENGTH_COUNTED, /* a 2-byte length that counts itself */
    FRAMING_COUNT,
};

enum line_end {
    LINE_END_LF, /* or CR LF */
    LINE_END_CR,
    LINE_END_NL,       /* EBCDIC X'15' or X'25' */
    LINE_END_NEL,      /* what iconv makes of X'15' in Latin-1 */
    LINE_END_NEL_UTF8, /* and in UTF-8 */
};

struct layout {
    enum framing framing;
    enum line_end line_end;
    size_t lrecl;     /* FIXED */
    bool with_fields; /* LINES: structured fields may stand between them */
};

struct cutter {
    struct layout layout;
    bool (*record)(void *context, const uint8_t *data, size_t length, GError **error);
    void *context;

    /* The rest starts as zero. */
    uint64_t offset;  /* of the first byte that is not yet used */
    uint64_t records; /* passed on so far */
    bool crlf;        /* some line ended with a carriage return too */
    bool spanned;     /* some record came in segments */

    size_t searched;   /* bytes of the unfinished line that have no line end */
    size_t block_left; /* bytes of the block that its records have yet to fill */
    bool in_span;
    GByteArray *joined;
};

typedef struct cutter Cutter;
void cutter_clear(struct cutter *cutter);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Cutter, cutter_clear)

/* Passes on each whole record and returns how many bytes they took, or -1. The rest must come
 * again at the start of the next call. With `last`, a rest is a failure. */
ssize_t cutter_cut(struct cutter *cutter, const uint8_t *data, size_t size, bool last,
                   GError **error);

/* Whether these bytes start with X'5A' and the introducer of a structured field. */
bool cutter_at_field(const uint8_t *data, size_t size);
bool cutter_at_bare_field(const uint8_t *data, size_t size);

/* The size without the line end or X'1A' that a transfer leaves after the last record. */
size_t cutter_trim_closing(const uint8_t *data, size_t size);
