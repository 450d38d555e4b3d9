/* Images as image objects. Compressed data goes in as it is wherever PDF has its codec. */
#pragma once

#include "drivers/render/file.h"

#include <fanfold/page.h>

/* Any format but FANFOLD_IMAGE_PDF. 0 after FANFOLD_BAD_DATA. */
unsigned pdf_image_write(struct pdf_file *file, const struct fanfold_image *image, GError **error);
