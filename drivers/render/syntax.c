/* PDF's numbers and strings, appended to a buffer. */
#include "drivers/render/syntax.h"

#include "lib/bytes.h"

static void put_fixed(GString *out, int64_t value, unsigned places)
{
    char digits[24];
    char *at = digits + sizeof digits;
    uint64_t rest = value < 0 ? -(uint64_t)value : (uint64_t)value;

    for (; places > 0 && rest % 10 == 0; places--)
        rest /= 10;
    if (places > 0) {
        for (; places > 0; places--, rest /= 10)
            *--at = (char)('0' + rest % 10);
        *--at = '.';
    }
    do
        *--at = (char)('0' + rest % 10);
    while (rest /= 10);
    if (value < 0)
        *--at = '-';
    pdf_put_bytes(out, at, digits + sizeof digits - at);
}

void pdf_put_hex(GString *out, unsigned value, unsigned digits)
{
    char *at = pdf_put_begin(out, digits);

    while (digits-- > 0)
        *at++ = "0123456789ABCDEF"[value >> 4 * digits & 15];
    pdf_put_end(out, at);
}

void pdf_put_utf16(GString *out, gunichar character)
{
    if (character > 0xffff) {
        pdf_put_hex(out, 0xd800 + ((character - 0x10000) >> 10), 4);
        character = 0xdc00 + (character & 0x3ff);
    }
    pdf_put_hex(out, character, 4);
}

static bool needs_escape(uint8_t byte)
{
    return ((byte | 1) == ')') | (byte == '\\');
}

/* No branch, as brackets come at random in some listings. */
static char *escape(char *at, const uint8_t *text, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        *at = '\\';
        at += needs_escape(text[i]);
        *at++ = (char)text[i];
    }
    return at;
}

void pdf_put_escaped(GString *out, const char *text, size_t length)
{
    const uint8_t *from = (const uint8_t *)text;
    char *at = pdf_put_begin(out, 2 * length);

    for (; length >= sizeof(bytes16); from += sizeof(bytes16), length -= sizeof(bytes16)) {
        const bytes16 bytes = bytes16_load(from);

        if (bytes16_any((bytes16)((bytes | 1) == ')') | (bytes16)(bytes == '\\')))
            at = escape(at, from, sizeof bytes);
        else
            at = mempcpy(at, from, sizeof bytes);
    }
    pdf_put_end(out, escape(at, from, length));
}

static void put_text(GString *out, const char *text)
{
    if (bytes_within((const uint8_t *)text, strlen(text), ' ', '~')) {
        pdf_put(out, "(");
        pdf_put_escaped(out, text, strlen(text));
        pdf_put(out, ")");
        return;
    }

    g_autofree char *valid = g_utf8_make_valid(text, -1);
    pdf_put(out, "<FEFF");
    for (const char *at = valid; *at; at = g_utf8_next_char(at))
        pdf_put_utf16(out, g_utf8_get_char(at));
    pdf_put(out, ">");
}

static void put_colour(GString *out, unsigned colour)
{
    for (int shift = 16; shift >= 0; shift -= 8) {
        put_fixed(out, pdf_thousandths((colour >> shift & 255) / 255.0), 3);
        pdf_put(out, shift ? " " : "");
    }
}

static void put_precise(GString *out, double value)
{
    if (value > -1000 && value < 1000)
        put_fixed(out, pdf_thousandths(value * 1000), 6);
    else
        put_fixed(out, pdf_thousandths(value), 3);
}

void pdf_vformat(GString *out, const char *format, va_list arguments)
{
    for (;; format += 2) {
        const char *field = strchrnul(format, '%');

        pdf_put_bytes(out, format, field - format);
        format = field;
        if (!*format)
            return;
        switch (format[1]) {
        case 'u':
            put_fixed(out, va_arg(arguments, unsigned), 0);
            break;
        case 's':
            pdf_put(out, va_arg(arguments, const char *));
            break;
        case 'm':
            put_fixed(out, va_arg(arguments, int64_t), 3);
            break;
        case 'f':
            put_fixed(out, pdf_thousandths(va_arg(arguments, double)), 3);
            break;
        case 'g':
            put_precise(out, va_arg(arguments, double));
            break;
        case 'R':
            put_fixed(out, va_arg(arguments, unsigned), 0);
            pdf_put(out, " 0 R");
            break;
        case 'c':
            put_colour(out, va_arg(arguments, unsigned));
            break;
        case 't':
            put_text(out, va_arg(arguments, const char *));
            break;
        default:
            g_assert_not_reached();
        }
    }
}

void pdf_format(GString *out, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    pdf_vformat(out, format, arguments);
    va_end(arguments);
}
