/* PostScript level 2, by cairo. */
#include "drivers/render/output/scanner.h"

#include <cairo-ps.h>

static cairo_status_t put_bytes(void *out, const unsigned char *data, unsigned size)
{
    fwrite(data, 1, size, out);
    return CAIRO_STATUS_SUCCESS;
}

/* cairo can only ask for duplex in a comment, which no printer reads. */
static void put_duplex(const struct document *document)
{
    enum fanfold_duplex duplex = document->ticket.duplex;

    if (duplex != FANFOLD_SIMPLEX)
        fprintf(document->out,
                "%%!\nmark {<< /Duplex true /Tumble %s >> setpagedevice} stopped cleartomark\n",
                duplex == FANFOLD_DUPLEX_SHORT_EDGE ? "true" : "false");
}

static bool write_postscript(struct document *document, GError **error)
{
    const struct medium *medium = &document->ticket.medium;
    g_autoptr(Scanner) scanner = scanner_new(document, error);

    if (!scanner)
        return false;
    put_duplex(document);

    cairo_surface_t *surface = cairo_ps_surface_create_for_stream(
        put_bytes, document->out, medium_points(medium->width), medium_points(medium->height));
    cairo_ps_surface_restrict_to_level(surface, CAIRO_PS_LEVEL_2);

    cairo_t *cairo = cairo_create(surface);
    bool good = true;
    for (unsigned i = 0; good && i < document->pages->len; i++) {
        good = scanner_draw(scanner, i, cairo, error);
        cairo_show_page(cairo);
    }
    cairo_destroy(cairo);
    cairo_surface_finish(surface);

    cairo_status_t status = cairo_surface_status(surface);
    cairo_surface_destroy(surface);
    if (good && status != CAIRO_STATUS_SUCCESS)
        return fail(error, FANFOLD_BAD_DATA, "cannot make PostScript of the pages: %s",
                    cairo_status_to_string(status));
    return good;
}

const struct language language_postscript = {"POSTSCRIPT", "application/postscript",
                                             write_postscript};
