/* The installed faces: finding them, measuring them and cutting subsets. What is found is kept
 * for the life of the process, and any thread may use it. */
#pragma once

#include "lib/error.h"

#include <hb.h>

/* Measures are in thousandths of the size. */
struct face {
    char *place; /* the index in its file, a blank, and the file's path */
    char *name;  /* in letters, digits and '-' */
    bool is_truetype;
    bool has_ascii; /* it is TrueType, and has every printable ASCII character */
    int cell;       /* the width of all those characters, if they have one; else 0 */
    int ascent, descent, cap_height;
    int box[4];
    float slant; /* in degrees */
    hb_font_t *font;
    GBytes *ascii_subset;
};

/* A face that was asked for, and those that stand in for it. */
struct family;

struct family *family_find(const char *name, bool bold, bool italic, GError **error);
struct face *family_face(const struct family *family);

/* The likest face that has `character`, or NULL. */
struct face *family_fallback(struct family *family, gunichar character);

/* The face at a `place`, or NULL if it is there no more. */
struct face *face_at(const char *place);

/* 0, the glyph of an empty box, if the face lacks the character. */
unsigned face_glyph(const struct face *face, gunichar character);
int face_width(const struct face *face, unsigned glyph);
/* How far right of the pen the middle of the glyph's ink lies. */
int face_middle(const struct face *face, unsigned glyph);

/* A font file with only these glyphs, which keep their numbers. */
GBytes *face_subset(const struct face *face, const hb_set_t *glyphs);

/* A font file with only printable ASCII. It stays the face's. */
GBytes *face_ascii_subset(struct face *face);
