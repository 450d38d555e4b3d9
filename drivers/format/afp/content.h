/* Draws what a page, overlay or page segment holds, with all that it includes. */
#pragma once

#include "drivers/format/afp/data-object.h"

/* An overlay is drawn once, on a page of its own, to which other pages refer. */
struct overlay {
    struct fanfold_page *page;
    struct notes *notes;
    size_t cost;
    bool is_image; /* it is a PNG or JPEG file */
};

/* From its BPG or BMO to its End. */
bool content_draw_page(const struct canvas *canvas, struct span object, GError **error);

/* One field, or one object from its Begin to its End. */
bool content_draw(const struct site *site, struct span part, GError **error);

/* The result lasts until scope_trim. */
const struct overlay *content_overlay(const struct canvas *canvas, const char *name,
                                      GError **error);

/* Each draws a resource at the origin of the canvas, or of `site->here`. */
bool content_draw_overlay(const struct canvas *canvas, const char *name, GError **error);
bool content_draw_segment(const struct site *site, const char *name, GError **error);

/* Draws the overlays and page segments that triplets X'6C' name, as offset from `site->here`. */
bool content_draw_named(const struct site *site, struct parts triplets, GError **error);
