/* Code pages: iconv, turned into tables once. Any thread may use them. */
#pragma once

#include "lib/error.h"

#include <stdint.h>

struct codepage;

/* By any iconv name, or a spelling such as 1047, cp1047 or IBM-1047. It is never freed. */
const struct codepage *codepage_find(const char *name, GError **error);

/* The standard spelling, such as "IBM1047". */
const char *codepage_name(const struct codepage *codepage);
bool codepage_is_ebcdic(const struct codepage *codepage);

/* What one byte is by itself; U+FFFD if it is nothing. */
gunichar codepage_char(const struct codepage *codepage, uint8_t byte);

/* Each appends to `out`, and returns how many bytes or characters it had to replace: by U+FFFD
 * on the way to UTF-8, and by '?' on the way from it. */
size_t codepage_decode(const struct codepage *codepage, const uint8_t *data, size_t length,
                       GString *out);
size_t codepage_encode(const struct codepage *codepage, const char *text, size_t length,
                       GString *out);
