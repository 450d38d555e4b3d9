/* Ends a PDF with its cross-reference stream. */
#pragma once

#include "drivers/render/file.h"

/* Every object of `extent` is in the file. */
bool pdf_xref_write(int fd, const struct pdf_extent *extent, GError **error);
