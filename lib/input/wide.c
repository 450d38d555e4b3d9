/* Recognises UTF-16 and UTF-32, and turns them into UTF-8. */
#include "lib/input/wide.h"

#include <string.h>

#define LOOKED_AT 4096
#define BYTE_ORDER_MARK 0xFEFF

static const struct wide forms[] = {{4, false}, {4, true}, {2, false}, {2, true}};

static uint32_t add_byte(const struct wide *wide, uint32_t value, size_t place, uint8_t byte)
{
    return wide->big_endian ? value << 8 | byte : value | (uint32_t)byte << 8 * place;
}

/* How many of the units are ASCII text; 0 if there are signs of something else. */
static size_t likeness(const struct wide *wide, const uint8_t *sample, size_t size)
{
    size_t units = MIN(size, LOOKED_AT) / wide->unit;
    size_t text = 0;
    size_t wrong = 0;

    for (size_t i = 0; i < units; i++) {
        uint32_t value = 0;
        for (size_t place = 0; place < wide->unit; place++)
            value = add_byte(wide, value, place, sample[i * wide->unit + place]);
        if (i == 0 && value == BYTE_ORDER_MARK)
            return SIZE_MAX;
        text += value >= '\t' && value <= '~';
        wrong += value < '\b' || value > 0x10FFFF;
    }

    /* Text in other scripts still has its blanks and line ends, but so have short records their
     * lengths: those come with no blank or line end of two bytes. */
    static const char *const blanks[] = {" \0", "\n\0", "\0 ", "\0\n"};
    bool spaced = memmem(sample, size, blanks[2 * wide->big_endian], 2) &&
                  memmem(sample, size, blanks[2 * wide->big_endian + 1], 2);
    return wrong * 100 <= text && text > 1 && text * (spaced ? 4 : 2) > units ? text * wide->unit
                                                                              : 0;
}

static size_t unit_of(const char *encoding)
{
    if (g_str_has_prefix(encoding, "UTF-16") || g_str_has_prefix(encoding, "UCS-2") ||
        g_str_has_prefix(encoding, "UCS2") || g_str_has_prefix(encoding, "UNICODE"))
        return 2;
    return g_str_has_prefix(encoding, "UTF-32") || g_str_has_prefix(encoding, "UCS-4") ||
                   g_str_has_prefix(encoding, "UCS4")
               ? 4
               : 0;
}

struct wide wide_detect(const uint8_t *sample, size_t size, const char *encoding)
{
    struct wide best = {0};
    size_t best_likeness = 0;

    if (encoding) {
        best = (struct wide){unit_of(encoding), !g_str_has_suffix(encoding, "LE")};
        if (!best.unit || g_str_has_suffix(encoding, "LE") || g_str_has_suffix(encoding, "BE"))
            return best;
    }
    for (size_t i = 0; i < G_N_ELEMENTS(forms); i++) {
        size_t found =
            !encoding || forms[i].unit == best.unit ? likeness(&forms[i], sample, size) : 0;
        if (found > best_likeness) {
            best = forms[i];
            best_likeness = found;
        }
    }
    return best;
}

const char *wide_name(const struct wide *wide)
{
    static const char *const names[2][2] = {{"UTF-16LE", "UTF-16BE"}, {"UTF-32LE", "UTF-32BE"}};

    return names[wide->unit == 4][wide->big_endian];
}

static void put_unit(struct wide *wide, uint32_t value, GString *out)
{
    uint32_t high = wide->high_surrogate;

    wide->high_surrogate = 0;
    if (high && value >= 0xDC00 && value <= 0xDFFF)
        value = 0x10000 + ((high - 0xD800) << 10) + (value - 0xDC00);
    else if (high)
        g_string_append_c(out, '\xFF');

    if (value < 0x80)
        g_string_append_c(out, (char)value);
    else if (value >= 0xD800 && value <= 0xDBFF)
        wide->high_surrogate = value;
    else if (g_unichar_validate(value))
        g_string_append_unichar(out, value);
    else
        g_string_append_c(out, '\xFF');
}

void wide_convert(struct wide *wide, const uint8_t *data, size_t size, GString *out)
{
    for (size_t i = 0; i < size; i++) {
        wide->value = add_byte(wide, wide->value, wide->filled++, data[i]);
        if (wide->filled < wide->unit)
            continue;
        put_unit(wide, wide->value, out);
        wide->value = 0;
        wide->filled = 0;
    }
}

bool wide_is_cut_off(const struct wide *wide)
{
    return wide->high_surrogate ||
           (wide->filled > 0 && !(wide->filled == 1 && wide->value == 0x1A));
}
