/* UTF-16 and UTF-32, which become UTF-8 before they are cut into lines. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

struct wide {
    size_t unit; /* 2 or 4 bytes; 0 if the text is not wide */
    bool big_endian;
    uint32_t value; /* of the unit so far */
    size_t filled;
    uint32_t high_surrogate;
};

/* Goes by `encoding` if there is one, by a byte-order mark, or by the look of the sample. */
struct wide wide_detect(const uint8_t *sample, size_t size, const char *encoding);
const char *wide_name(const struct wide *wide);

/* Appends to `out`. A unit that is no character becomes a byte that is not UTF-8, so that it is
 * reported where it prints. */
void wide_convert(struct wide *wide, const uint8_t *data, size_t size, GString *out);

/* Whether the bytes so far end inside a character. A closing X'1A' does not count. */
bool wide_is_cut_off(const struct wide *wide);
