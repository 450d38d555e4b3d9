/* A raster font as a Type 3 font, whose text can be searched like any other. */
#pragma once

#include "drivers/render/file.h"

#include <fanfold/page.h>

unsigned pdf_raster_font_write(struct pdf_file *file, const struct fanfold_font *font);

/* The advance that the PDF gives a code point, in thousandths of the size. */
float pdf_raster_font_width(const struct fanfold_font *font, uint8_t code);
