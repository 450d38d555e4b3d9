/* PWG raster and Apple raster, which every driverless printer takes. */
#include "drivers/render/output/scanner.h"

#include <cups/raster.h>

/* Where libcups keeps PWG's fields in its page header. */
enum {
    TOTAL_PAGE_COUNT = 0,
    CROSS_FEED_TRANSFORM = 1,
    FEED_TRANSFORM = 2
};

static const char *const types[] = {
    [TONE_BLACK] = "black_1",
    [TONE_GREY] = "sgray_8",
    [TONE_COLOUR] = "srgb_8",
};

/* Colour only if a page has some, since it takes three times the data, and often dearer ink. */
static enum tone choose_tone(const struct document *document)
{
    unsigned offered = document->ticket.dialect.tones;

    for (unsigned i = 0; offered & TONE_COLOUR && i < document->pages->len; i++)
        if (scanner_tone_of(document->pages->pdata[i]) == TONE_COLOUR)
            return TONE_COLOUR;
    return offered & TONE_GREY ? TONE_GREY : offered & TONE_BLACK ? TONE_BLACK : TONE_COLOUR;
}

/* A failed write shows in the stream, which the document checks at its end. */
static ssize_t put_bytes(void *out, unsigned char *data, size_t size)
{
    fwrite(data, 1, size, out);
    return (ssize_t)size;
}

static void put_row(void *raster, uint8_t *row, size_t size)
{
    cupsRasterWritePixels(raster, row, size);
}

static bool put_header(const struct document *document, cups_raster_t *raster, unsigned index,
                       struct scan *scan, GError **error)
{
    const struct ticket *ticket = &document->ticket;
    pwg_media_t media = {
        .pwg = ticket->medium.name, .width = ticket->medium.width, .length = ticket->medium.height};
    bool back = ticket->duplex != FANFOLD_SIMPLEX && index % 2 == 1;
    cups_page_header2_t header;

    if (!cupsRasterInitPWGHeader(&header, &media, types[scan->tone], (int)scan->dpi, (int)scan->dpi,
                                 ticket_sides(ticket), back ? ticket->dialect.sheet_back : NULL))
        return fail(error, FANFOLD_INVALID, "cannot make a raster: %s", cupsRasterErrorString());
    header.cupsInteger[TOTAL_PAGE_COUNT] = document->pages->len;
    if (!cupsRasterWriteHeader2(raster, &header))
        return fail(error, FANFOLD_INVALID, "cannot make a raster: %s", cupsRasterErrorString());

    scan->width = header.cupsWidth;
    scan->height = header.cupsHeight;
    scan->mirror_x = (int)header.cupsInteger[CROSS_FEED_TRANSFORM] < 0;
    scan->mirror_y = (int)header.cupsInteger[FEED_TRANSFORM] < 0;
    return true;
}

static bool write_raster(struct document *document, cups_mode_t mode, GError **error)
{
    g_autoptr(Scanner) scanner = scanner_new(document, error);

    if (!scanner)
        return false;

    cups_raster_t *raster = cupsRasterOpenIO(put_bytes, document->out, mode);
    struct scan scan = {.dpi = document->ticket.dialect.dpi,
                        .tone = choose_tone(document),
                        .take_row = put_row,
                        .context = raster};
    bool good = true;

    for (unsigned i = 0; good && i < document->pages->len; i++)
        good =
            put_header(document, raster, i, &scan, error) && scanner_scan(scanner, i, &scan, error);
    cupsRasterClose(raster);
    return good;
}

static bool write_pwg(struct document *document, GError **error)
{
    return write_raster(document, CUPS_RASTER_WRITE_PWG, error);
}

static bool write_apple(struct document *document, GError **error)
{
    return write_raster(document, CUPS_RASTER_WRITE_APPLE, error);
}

const struct language language_pwg_raster = {"PWGRASTER", "image/pwg-raster", write_pwg};
const struct language language_apple_raster = {"URF", "image/urf", write_apple};
