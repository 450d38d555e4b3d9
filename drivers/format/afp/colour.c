/* Turns AFP's colours into sRGB. */
#include "drivers/format/afp/colour.h"

#include "drivers/format/afp/fields.h"

#include <math.h>

#define PAPER 0xFFFFFF

enum space {
    RGB = 0x01,
    CMYK = 0x04,
    HIGHLIGHT = 0x06,
    CIELAB = 0x08,
    STANDARD = 0x40
};

uint32_t colour_named(uint32_t value)
{
    static const uint32_t colours[] = {
        0x000000, 0x0000FF, 0xFF0000, 0xFF00FF, 0x00FF00, 0x00FFFF, 0xFFFF00, 0xFFFFFF, 0x000000,
        0x0000AA, 0xFF8000, 0xAA00AA, 0x009200, 0x0092AA, 0xC4A020, 0x838383, 0x903000,
    };

    if (value == 0xFF08)
        return PAPER;
    if (value > 0xFF00 && value < 0xFF07)
        value -= 0xFF00;
    return value < G_N_ELEMENTS(colours) ? colours[value] : 0;
}

static uint32_t from_parts(double red, double green, double blue)
{
    return lround(CLAMP(red, 0, 1) * 255) << 16 | lround(CLAMP(green, 0, 1) * 255) << 8 |
           lround(CLAMP(blue, 0, 1) * 255);
}

static double lab_to_linear(double value)
{
    return value > 6.0 / 29 ? value * value * value : 3 * 36.0 / 841 * (value - 4.0 / 29);
}

static double srgb_curve(double value)
{
    return value > 0.0031308 ? 1.055 * pow(value, 1 / 2.4) - 0.055 : 12.92 * value;
}

/* By way of XYZ, under the D50 light that print is judged in. */
static uint32_t from_lab(double lightness, int a, int b)
{
    double middle = (lightness * 100 + 16) / 116;
    double x = 0.9642 * lab_to_linear(middle + a / 500.0);
    double y = lab_to_linear(middle);
    double z = 0.8251 * lab_to_linear(middle - b / 200.0);

    return from_parts(srgb_curve(3.1339 * x - 1.6169 * y - 0.4906 * z),
                      srgb_curve(-0.9788 * x + 1.9161 * y + 0.0335 * z),
                      srgb_curve(0.0719 * x - 0.2290 * y + 1.4052 * z));
}

uint32_t colour_extended(const uint8_t *data, size_t length)
{
    enum {
        SIZES = 6,
        VALUES = 10
    };
    uint32_t value[4] = {0};
    double part[4] = {0};

    if (length <= VALUES)
        return 0;
    for (size_t i = 0, at = VALUES; i < 4; i++) {
        unsigned bits = MIN(data[SIZES + i], 16);
        size_t bytes = (bits + 7) / 8;

        if (bits == 0 || at + bytes > length)
            continue;
        value[i] = bytes == 2 ? u16(data + at) : data[at];
        part[i] = (double)value[i] / ((1U << bits) - 1);
        at += bytes;
    }

    double white = 1 - part[3];
    switch (data[1]) {
    case RGB:
        return from_parts(part[0], part[1], part[2]);
    case CMYK:
        return from_parts((1 - part[0]) * white, (1 - part[1]) * white, (1 - part[2]) * white);
    case HIGHLIGHT: /* Its hue is the printer's toner, here black; then comes its coverage. */
        white = data[SIZES + 1] ? 1 - (value[1] + value[2]) / 100.0 : 0;
        return from_parts(white, white, white);
    case CIELAB:
        return from_lab(part[0], (int8_t)value[1], (int8_t)value[2]);
    case STANDARD:
        return colour_named(value[0]);
    default:
        return 0;
    }
}
