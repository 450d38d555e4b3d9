/* Draws a document's pages with poppler and cairo, and reads them out as rows of pixels. A page
 * is drawn in bands, so that memory does not grow with the resolution. */
#pragma once

#include "drivers/render/output/document.h"

#include <cairo.h>

typedef struct scanner Scanner;

struct scanner *scanner_new(struct document *document, GError **error);
void scanner_free(struct scanner *scanner);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Scanner, scanner_free)

/* Draws page `index` (from 0) on a surface of the caller's, in points. */
bool scanner_draw(struct scanner *scanner, unsigned index, cairo_t *cairo, GError **error);

struct scan {
    unsigned width, height; /* in pixels */
    unsigned dpi;
    enum tone tone;
    bool mirror_x, mirror_y;
    void (*take_row)(void *context, uint8_t *row, size_t size);
    void *context;
};

/* Gives each row of page `index` to `take_row`, top first. */
bool scanner_scan(struct scanner *scanner, unsigned index, const struct scan *scan, GError **error);

/* The least that shows all of the page. */
enum tone scanner_tone_of(const struct fanfold_page *page);
