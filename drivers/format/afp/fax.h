/* Recodes the fax codings that have one-dimensional rows as T.6, which every device takes. No
 * row is expanded: runs keep their code words, and only what lies between them changes. */
#pragma once

#include <glib.h>
#include <stdint.h>

enum fax_coding {
    FAX_IBM_MMR, /* the first row as in T.4, and the others as in T.6 */
    FAX_G3_1D,   /* an EOL code before each row */
    FAX_TIFF_2,  /* each row in whole bytes */
};

/* NULL if the data is not valid. */
GByteArray *fax_to_g4(enum fax_coding coding, const uint8_t *data, size_t size, uint32_t width,
                      uint32_t height);
