/* Text items as text operators, with as few bytes as will do. */
#pragma once

#include "drivers/render/canvas.h"
#include "drivers/render/fonts.h"

/* What the reader's text state is, in thousandths, so that only changes are written. */
struct pdf_text_state {
    bool open;
    unsigned font, colour, angle;
    int64_t size, stretch, spacing, word_spacing, leading;
    int64_t x, y; /* the start of the line, along and across the text */
};

/* Set the first four, and leave the rest zero. It serves one page or overlay. */
struct pdf_text {
    struct pdf_canvas *canvas;
    struct pdf_file *file;
    struct pdf_store *store;
    struct pdf_fonts *fonts;

    struct pdf_text_state state;
    const struct fanfold_font *font; /* of the latest item, with what was found for it: */
    struct pdf_typeface *typeface;
    struct pdf_character blank;
    unsigned raster_font;
};

bool pdf_text_show(struct pdf_text *text, const struct fanfold_item *item, GError **error);

/* Comes before anything else is put on the canvas. */
void pdf_text_end(struct pdf_text *text);
