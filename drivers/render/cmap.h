/* The map that says what a font's codes read as. */
#pragma once

#include "drivers/render/file.h"

/* Code i is `characters[i]`, or unknown if that is 0. A code has `code_size` bytes. */
unsigned pdf_cmap_write(struct pdf_file *file, const gunichar *characters, unsigned count,
                        unsigned code_size);
