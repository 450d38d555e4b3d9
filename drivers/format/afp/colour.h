/* AFP's colours, as 0xRRGGBB. One that is not known is black, as on a printer that lacks it. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* From the standard table of two-byte values. */
uint32_t colour_named(uint32_t value);

/* From a colour space and a value in it, as SEC, triplet X'4E' and IOCA all give them: a reserved
 * byte, the space, four reserved bytes, four sizes in bits, and the components. */
uint32_t colour_extended(const uint8_t *data, size_t length);
