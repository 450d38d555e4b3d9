/* Font resources (FOCA): code pages, and character sets with their metrics and bitmaps. */
#pragma once

#include "drivers/format/afp/fields.h"

#include <fanfold/page.h>

/* A single-byte code page. */
struct foca_codepage {
    unsigned number;     /* IBM's number for it, or 0 */
    bool double_byte;    /* then nothing else is filled in */
    uint8_t space;       /* the code of the variable space */
    struct name id[256]; /* each code's character; empty where there is none */
};

bool foca_codepage(struct span object, struct foca_codepage *codepage, GError **error);

typedef struct foca_charset {
    char *typeface;
    bool raster, bold, italic;
    float size;        /* in points; 0 for an outline font */
    float dots_per_em; /* of a raster font; otherwise 1, and the advances are in ems */
    float space;       /* the advance of the space character, in dots */
    float underscore_below, underscore_width; /* in dots; the width is 0 if it is not given */

    /* The rest is private. */
    float dots_per_unit;
    unsigned rotation, alignment, index_length;
    GByteArray *index, *boxes, *patterns;
    GHashTable *by_id, *by_unicode;
    const struct field *control;
} FocaCharset;

/* The character set, as it is when its characters are turned by `rotation`. */
struct foca_charset *foca_charset(struct span object, unsigned rotation, GError **error);
void foca_charset_free(struct foca_charset *charset);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(FocaCharset, foca_charset_free)

/* Makes `*glyph`, in `pool`, of the character with that id, or with no id of that character.
 * It is NULL if the set lacks it, and has only an advance in an outline font. */
bool foca_glyph(const struct foca_charset *charset, const char *id, gunichar unicode,
                struct fanfold_pool *pool, struct fanfold_glyph **glyph, GError **error);
