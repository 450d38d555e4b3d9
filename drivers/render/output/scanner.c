/* Turns the pages' PDF into pixels. */
#include "drivers/render/output/scanner.h"

#include <poppler.h>
#include <string.h>

#define MOST_BAND_BYTES (12 << 20)

struct scanner {
    struct document *document;
    PopplerDocument *pdf;
};

struct scanner *scanner_new(struct document *document, GError **error)
{
    g_autoptr(GError) cause = NULL;
    int fd = document_to_pdf(document, error);

    if (fd < 0)
        return NULL;

    PopplerDocument *pdf = poppler_document_new_from_fd(fd, NULL, &cause);
    if (!pdf) {
        error_set(error, FANFOLD_BAD_DATA, "cannot draw the pages: %s", cause->message);
        return NULL;
    }

    struct scanner *scanner = g_new(struct scanner, 1);
    *scanner = (struct scanner){document, pdf};
    return scanner;
}

void scanner_free(struct scanner *scanner)
{
    g_object_unref(scanner->pdf);
    g_free(scanner);
}

static enum tone tone_of_colour(uint32_t colour)
{
    if (colour == 0)
        return TONE_BLACK;
    return colour == (colour & 0xff) * 0x010101 ? TONE_GREY : TONE_COLOUR;
}

static enum tone tone_of_image(const struct fanfold_item *item)
{
    switch (item->image->format) {
    case FANFOLD_IMAGE_MASK:
    case FANFOLD_IMAGE_G3:
    case FANFOLD_IMAGE_G4:
    case FANFOLD_IMAGE_JBIG2:
        return tone_of_colour(item->colour);
    case FANFOLD_IMAGE_GREY:
        return TONE_GREY;
    default:
        return TONE_COLOUR;
    }
}

enum tone scanner_tone_of(const struct fanfold_page *page)
{
    enum tone most = page->paper == FANFOLD_PAPER_PLAIN ? TONE_BLACK : TONE_COLOUR;

    for (const struct fanfold_item *item = page->items; item; item = item->next) {
        enum tone tone = item->kind == FANFOLD_ITEM_OVERLAY ? scanner_tone_of(item->overlay)
                         : item->kind == FANFOLD_ITEM_IMAGE ? tone_of_image(item)
                                                            : tone_of_colour(item->colour);
        most = MAX(most, tone);
    }
    return most;
}

bool scanner_draw(struct scanner *scanner, unsigned index, cairo_t *cairo, GError **error)
{
    if (!document_go_on(scanner->document, error))
        return false;

    PopplerPage *page = poppler_document_get_page(scanner->pdf, (int)index);
    if (!page)
        return fail(error, FANFOLD_BAD_DATA, "cannot draw a page: poppler cannot read it");
    poppler_page_render_for_printing(page, cairo);
    g_object_unref(page);
    if (cairo_status(cairo) != CAIRO_STATUS_SUCCESS)
        return fail(error, FANFOLD_BAD_DATA, "cannot draw a page: %s",
                    cairo_status_to_string(cairo_status(cairo)));
    return true;
}

/* ---- From cairo's pixels to the printer's ---- */

static void grey_from_ink(const uint8_t *ink, unsigned width, uint8_t *grey)
{
    unsigned x = 0;

    for (uint64_t eight; x + sizeof eight <= width; x += sizeof eight) {
        memcpy(&eight, ink + x, sizeof eight);
        eight = ~eight;
        memcpy(grey + x, &eight, sizeof eight);
    }
    for (; x < width; x++)
        grey[x] = ~ink[x];
}

static void grey_from_rgb(const uint32_t *rgb, unsigned width, uint8_t *grey)
{
    for (unsigned x = 0; x < width; x++) {
        uint32_t p = rgb[x];
        grey[x] = ((p >> 16 & 0xff) * 77 + (p >> 8 & 0xff) * 151 + (p & 0xff) * 28) >> 8;
    }
}

static void colour_from_rgb(const uint32_t *rgb, unsigned width, uint8_t *colour)
{
    for (unsigned x = 0; x < width; x++) {
        *colour++ = rgb[x] >> 16;
        *colour++ = rgb[x] >> 8;
        *colour++ = rgb[x];
    }
}

/* In place. Shades are dithered; where there are none, dithering would only fray the edges. */
static void black_from_grey(uint8_t *row, unsigned width, unsigned y, bool shaded)
{
    static const uint8_t halfway[4] = {128, 128, 128, 128};
    static const uint8_t ordered[4][4] = {
        {8, 136, 40, 168}, {200, 72, 232, 104}, {56, 184, 24, 152}, {248, 120, 216, 88}};
    const uint8_t *threshold = shaded ? ordered[y % 4] : halfway;

    for (unsigned x = 0; x < width; x += 8) {
        unsigned bits = 0;

        for (unsigned i = 0; i < MIN(8, width - x); i++)
            bits |= (unsigned)(row[x + i] < threshold[i % 4]) << (7 - i);
        row[x / 8] = bits;
    }
}

/* Returns the size of the row. */
static size_t convert_row(const struct scan *scan, cairo_format_t format, const void *pixels,
                          unsigned y, uint8_t *row)
{
    if (scan->tone == TONE_COLOUR) {
        colour_from_rgb(pixels, scan->width, row);
        return (size_t)scan->width * 3;
    }
    if (format == CAIRO_FORMAT_A8)
        grey_from_ink(pixels, scan->width, row);
    else
        grey_from_rgb(pixels, scan->width, row);
    if (scan->tone == TONE_GREY)
        return scan->width;
    black_from_grey(row, scan->width, y, format != CAIRO_FORMAT_A8);
    return (scan->width + 7) / 8;
}

/* ---- Bands ---- */

static bool draw_band(struct scanner *scanner, unsigned index, const struct scan *scan,
                      cairo_surface_t *band, unsigned top, GError **error)
{
    cairo_t *cairo = cairo_create(band);
    double scale = scan->dpi / 72.0;

    if (cairo_image_surface_get_format(band) == CAIRO_FORMAT_RGB24) {
        cairo_set_source_rgb(cairo, 1, 1, 1);
        cairo_paint(cairo);
    }
    cairo_translate(cairo, scan->mirror_x ? scan->width : 0,
                    (double)(scan->mirror_y ? scan->height : 0) - top);
    cairo_scale(cairo, scan->mirror_x ? -scale : scale, scan->mirror_y ? -scale : scale);

    bool drawn = scanner_draw(scanner, index, cairo, error);
    cairo_destroy(cairo);
    cairo_surface_flush(band);
    return drawn;
}

static void read_band(const struct scan *scan, cairo_surface_t *band, unsigned top)
{
    g_autofree uint8_t *row = g_malloc((size_t)scan->width * 3);
    const uint8_t *pixels = cairo_image_surface_get_data(band);
    cairo_format_t format = cairo_image_surface_get_format(band);

    for (int y = 0; y < cairo_image_surface_get_height(band); y++) {
        scan->take_row(scan->context, row, convert_row(scan, format, pixels, top + y, row));
        pixels += cairo_image_surface_get_stride(band);
    }
}

bool scanner_scan(struct scanner *scanner, unsigned index, const struct scan *scan, GError **error)
{
    /* Black ink needs only its coverage: a quarter of the memory, and of the time to read it. */
    bool only_ink = scan->tone != TONE_COLOUR &&
                    scanner_tone_of(scanner->document->pages->pdata[index]) == TONE_BLACK;
    cairo_format_t format = only_ink ? CAIRO_FORMAT_A8 : CAIRO_FORMAT_RGB24;
    unsigned rows = MAX(1, MOST_BAND_BYTES / (scan->width * (only_ink ? 1 : 4)));

    for (unsigned top = 0; top < scan->height; top += rows) {
        cairo_surface_t *band = cairo_image_surface_create(format, (int)scan->width,
                                                           (int)MIN(rows, scan->height - top));
        bool drawn = draw_band(scanner, index, scan, band, top, error);

        if (drawn)
            read_band(scan, band, top);
        cairo_surface_destroy(band);
        if (!drawn)
            return false;
    }
    return true;
}
