/* Paints a page's items on a canvas, and stores the images and overlays that they need. */
#pragma once

#include "drivers/render/canvas.h"
#include "drivers/render/fonts.h"
#include "drivers/render/import.h"

struct pdf_painter {
    struct pdf_file *file;
    struct pdf_store *store;
    struct pdf_fonts *fonts;
    struct pdf_import *import;
};

bool pdf_paint(const struct pdf_painter *painter, struct pdf_canvas *canvas,
               const struct fanfold_page *page, GError **error);
