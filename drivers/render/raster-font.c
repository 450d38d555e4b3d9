/* A raster font as a Type 3 font. Glyph space is the usual 1000 to the em, since readers judge
 * the size of text by it. */
#include "drivers/render/raster-font.h"

#include "drivers/render/cmap.h"
#include "drivers/render/syntax.h"

#define CODE_POINTS 256

struct box {
    double left, bottom, right, top;
};

static double dot_size(const struct fanfold_font *font)
{
    return font->dots_per_em > 0 ? 1000.0 / font->dots_per_em : 0;
}

float pdf_raster_font_width(const struct fanfold_font *font, uint8_t code)
{
    return font->glyphs[code] ? (float)(font->glyphs[code]->advance * dot_size(font)) : 0;
}

static bool has_ink(const struct fanfold_glyph *glyph)
{
    return glyph->bits && glyph->width > 0 && glyph->height > 0;
}

static struct box box_of(const struct fanfold_glyph *glyph, double dot)
{
    if (!has_ink(glyph))
        return (struct box){0};
    return (struct box){glyph->left * dot, ((double)glyph->top - glyph->height) * dot,
                        ((double)glyph->left + glyph->width) * dot, glyph->top * dot};
}

static unsigned write_glyph(struct pdf_file *file, const struct fanfold_glyph *glyph, double width,
                            const struct box *box)
{
    g_autoptr(GString) out = g_string_new(NULL);

    pdf_format(out, "%f 0 %f %f %f %f d1\n", width, box->left, box->bottom, box->right, box->top);
    if (has_ink(glyph)) {
        const size_t size = ((size_t)glyph->width + 7) / 8 * glyph->height;

        /* In hexadecimal, since raw bits could spell the keyword that ends them. */
        pdf_format(out, "%f 0 0 %f %f %f cm\nBI/IM true/W %u/H %u/D[1 0]/F/AHx ID\n",
                   box->right - box->left, box->top - box->bottom, box->left, box->bottom,
                   glyph->width, glyph->height);
        for (size_t i = 0; i < size; i++)
            pdf_put_hex(out, glyph->bits[i], 2);
        pdf_put(out, ">\nEI\n");
    }
    return pdf_file_stream(file, 0, "", out->str, out->len);
}

unsigned pdf_raster_font_write(struct pdf_file *file, const struct fanfold_font *font)
{
    g_autoptr(GString) procedures = g_string_new(NULL);
    g_autoptr(GString) names = g_string_new(NULL);
    g_autoptr(GString) widths = g_string_new(NULL);
    gunichar characters[CODE_POINTS] = {0};
    struct box all = {0};

    for (unsigned code = 0; code < CODE_POINTS; code++) {
        const struct fanfold_glyph *glyph = font->glyphs[code];
        const double width = pdf_raster_font_width(font, code);

        pdf_format(widths, "%f ", width);
        if (!glyph)
            continue;

        const struct box box = box_of(glyph, dot_size(font));
        all = (struct box){MIN(all.left, box.left), MIN(all.bottom, box.bottom),
                           MAX(all.right, box.right), MAX(all.top, box.top)};
        /* With no entry, a reader would take the code point for a Latin letter. */
        characters[code] = glyph->unicode ? glyph->unicode : has_ink(glyph) ? 0xfffd : ' ';
        pdf_format(names, " %u/g%u", code, code);
        pdf_format(procedures, "/g%u %R", code, write_glyph(file, glyph, width, &box));
    }

    const unsigned cmap = pdf_cmap_write(file, characters, CODE_POINTS, 1);
    return pdf_file_object(file, 0,
                           "<</Type/Font/Subtype/Type3/FontMatrix[.001 0 0 .001 0 0]"
                           "/FontBBox[%f %f %f %f]/CharProcs<<%s>>/Encoding<</Differences[%s]>>"
                           "/FirstChar 0/LastChar 255/Widths[%s]/Resources<<>>/ToUnicode %R>>",
                           all.left, all.bottom, all.right, all.top, procedures->str, names->str,
                           widths->str, cmap);
}
