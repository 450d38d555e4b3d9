/* The font map: which installed face stands in for an AFP font, and which encoding for a code
 * page. It is read from the libraries' .fontmap files. */
#pragma once

#include "drivers/format/library.h"

enum font_map_kind {
    FONT_MAP_FONT,     /* the name of a coded font or character set */
    FONT_MAP_TYPEFACE, /* the name that a font gives its design */
    FONT_MAP_CODEPAGE,
};

/* Zero where nothing is known. The texts last as long as the map. */
struct font_facts {
    const char *family, *encoding;
    int bold, italic;  /* 1 for YES and -1 for NO */
    float size, pitch; /* in points */
};

struct font_map *font_map_load(struct library *library, GError **error);
void font_map_free(struct font_map *map);

/* Gives `facts` those that it lacks, each from the first rule that matches `name` and has it. */
void font_map_apply(const struct font_map *map, enum font_map_kind kind, const char *name,
                    struct font_facts *facts);
