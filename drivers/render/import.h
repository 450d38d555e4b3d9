/* Pages of other PDFs as forms. What their pages share is copied once. */
#pragma once

#include "drivers/render/store.h"

#include <fanfold/page.h>

struct pdf_import;

struct pdf_import *pdf_import_new(struct pdf_file *file, struct pdf_store *store);
void pdf_import_free(struct pdf_import *import);

/* A form that fills the unit square, as an image does. 0 after FANFOLD_BAD_DATA. */
unsigned pdf_import_page(struct pdf_import *import, const struct fanfold_image *image,
                         GError **error);
