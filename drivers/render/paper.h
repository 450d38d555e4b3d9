/* Continuous stationery: bars, line numbers, perforations and tractor holes. */
#pragma once

#include "drivers/render/store.h"

#include <fanfold/page.h>

/* The form that draws the page's paper, or 0 if that is plain. */
unsigned pdf_paper(struct pdf_file *file, struct pdf_store *store, const struct fanfold_page *page);
