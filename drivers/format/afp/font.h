/* A font that is ready to print with: a raster font's own bitmaps, or a stand-in for it. */
#pragma once

#include "drivers/format/afp/scope.h"
#include "drivers/format/chars.h"

#define FONT_IDS 256

enum font_coding {
    FONT_SINGLE_BYTE,
    FONT_UTF16,
    FONT_UTF8,
    FONT_DOUBLE_BYTE
};

/* How the data names a font. It is compared as bytes, so begin with font_request_init. */
struct font_request {
    struct name coded_font, charset, codepage;
    char typeface[37];
    bool bold, italic;
    uint16_t coding;   /* enum font_coding */
    uint16_t number;   /* of the code page */
    uint16_t twips;    /* the size, in 1/20 point */
    uint16_t rotation; /* of its characters */
    bool is_table;     /* `coded_font` is a name from CHARS */
};

void font_request_init(struct font_request *request);
void font_request_table(struct font_request *request, const char *name);

/* Lengths are in points. */
struct font {
    const struct fanfold_font *face;
    const char *name;
    const char *remark;        /* what its user must be told, or NULL */
    const struct chars *table; /* where one stands in for it */
    struct family *family;     /* measures a stand-in that has no pitch */
    enum font_coding coding;
    float size;
    float pitch;       /* of a stand-in whose characters are all as wide; else 0 */
    bool fitted;       /* a stand-in whose own advances are not those below */
    uint16_t rotation; /* by which a stand-in's characters have yet to be turned */
    float underscore_below, underscore_width;
    uint8_t space;         /* the code of the variable space */
    gunichar unicode[256]; /* 0 for a code that the font lacks */
    float advance[256];
    uint8_t ascii_code[128]; /* a first guess for font_code */
};

/* The result lasts until scope_trim. If it has to be made, its bytes are added to `*cost`. */
const struct font *font_load(struct scope *scope, const struct font_request *request, size_t *cost,
                             GError **error);

/* The advance that the face itself gives a character of a stand-in. */
float font_face_advance(const struct font *font, gunichar character);

/* The code of a character in a single-byte font, or -1. */
int font_code(const struct font *font, gunichar character);
