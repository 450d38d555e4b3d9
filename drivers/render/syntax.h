/* PDF's numbers and strings, appended to a buffer. */
#pragma once

#include <glib.h>
#include <stdint.h>
#include <string.h>

/* Room for `size` more bytes, which pdf_put_end then claims. */
static inline char *pdf_put_begin(GString *out, size_t size)
{
    const size_t length = out->len;

    if (length + size >= out->allocated_len) {
        g_string_set_size(out, length + size);
        out->len = length;
    }
    return out->str + length;
}

static inline void pdf_put_end(GString *out, char *end)
{
    *end = '\0';
    out->len = end - out->str;
}

static inline void pdf_put_bytes(GString *out, const void *data, size_t size)
{
    pdf_put_end(out, mempcpy(pdf_put_begin(out, size), data, size));
}

static inline void pdf_put(GString *out, const char *text)
{
    pdf_put_bytes(out, text, strlen(text));
}

/* A length in whole thousandths, so that sums of moves are exact. A wild one is made finite. */
static inline int64_t pdf_thousandths(double value)
{
    if (!(value > -1e6 && value < 1e6))
        return value < 0 ? -1000000000 : 1000000000;
    return (int64_t)(value * 1000 + (value < 0 ? -0.5 : 0.5));
}

/* Like printf, but quick and blind to the locale. It has only:
 *   %u  an unsigned        %s  text as it is      %m  an int64_t of thousandths
 *   %f  a double, to 3 places                     %g  a double, to 6 places
 *   %R  a reference to the object with this unsigned number
 *   %c  an unsigned 0xRRGGBB as three numbers     %t  UTF-8 as a text string */
void pdf_format(GString *out, const char *format, ...);
void pdf_vformat(GString *out, const char *format, va_list arguments);

void pdf_put_hex(GString *out, unsigned value, unsigned digits);

/* A character as the hexadecimal digits of its UTF-16. */
void pdf_put_utf16(GString *out, gunichar character);

/* Printable ASCII as the inside of a string. */
void pdf_put_escaped(GString *out, const char *text, size_t length);
