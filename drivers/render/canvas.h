/* A content stream being made, and the objects that it names. Its y runs upwards. */
#pragma once

#include "drivers/render/store.h"

struct pdf_canvas {
    GString *out;
    GArray *fonts, *xobjects; /* object 12 is named F12 or X12 */
    double height;
};

void pdf_canvas_init(struct pdf_canvas *canvas);
void pdf_canvas_clear(struct pdf_canvas *canvas);
/* Empties it for another page. */
void pdf_canvas_reset(struct pdf_canvas *canvas, double height);

void pdf_canvas_use_font(struct pdf_canvas *canvas, unsigned font);

/* Paints an image or form, under `matrix` unless that is NULL. A mask takes `colour`. */
void pdf_canvas_paint(struct pdf_canvas *canvas, unsigned xobject, const double *matrix,
                      unsigned colour);

/* The resource dictionary, shared with other canvases that name the same objects. */
unsigned pdf_canvas_resources(struct pdf_canvas *canvas, struct pdf_file *file,
                              struct pdf_store *store);

/* What lies between these two is seen, but never searched, copied or read aloud. */
#define PDF_BEGIN_DECORATION "/Artifact BMC/Span<</ActualText()>>BDC\n"
#define PDF_END_DECORATION "EMC EMC\n"

/* Of a clockwise angle that is a multiple of 90 degrees. */
static inline int pdf_cosine(unsigned angle)
{
    return (angle % 360 == 0) - (angle % 360 == 180);
}

static inline int pdf_sine(unsigned angle)
{
    return (angle % 360 == 90) - (angle % 360 == 270);
}
