/* Continuous stationery: bars, line numbers, perforations and tractor holes. It is all paths,
 * even the numbers, so that no reader can take any of it for text. y runs downwards here. */
#include "drivers/render/paper.h"

#include "drivers/render/syntax.h"

#include <stdio.h>

#define INCH 72.0
#define BAR (INCH / 2)
#define STRIP (INCH / 2) /* from the edge to the perforation */
#define HOLE_RADIUS (INCH * 5 / 64)
#define HOLE_SPACING (INCH / 2)
#define SCALE_OUTER (STRIP + 3) /* the column of line numbers, from the edge */
#define SCALE_INNER (STRIP + 18)
/* On a narrower form the data may reach the perforations, so there are no line numbers. */
#define NARROWEST_NUMBERED (14.8 * INCH)
#define LONGEST (200 * INCH)

struct ink {
    unsigned bar, line;
};

static const struct ink inks[] = {
    [FANFOLD_PAPER_GREENBAR] = {0xddf1dc, 0x86bf8f},
    [FANFOLD_PAPER_BLUEBAR] = {0xdcebf8, 0x86aed6},
};

/* Strokes in a box 3 wide and 5 high. */
static const char *const digits[] = {
    "1.5 0 m -.5 0 -.5 5 1.5 5 c 3.5 5 3.5 0 1.5 0 c",
    ".7 1 m 1.8 0 l 1.8 5 l",
    ".1 1.2 m .3 -.5 3.2 -.4 2.8 1.6 c 2.6 2.6 .8 3.6 0 5 c 3 5 l",
    ".2 .7 m 1.5 -1 4.4 1.3 1.3 2.3 c 4.6 3 2 6.4 0 4.2 c",
    "2.3 5 m 2.3 0 l 0 3.5 l 3.1 3.5 l",
    "2.7 0 m .5 0 l .2 2.3 l 3.8 .4 3.9 6.8 0 4.5 c",
    "2.6 .3 m .6 -.8 0 1.5 0 3.2 c 0 5.6 3 5.5 3 3.4 c 3 1.6 .5 1.4 0 3.2 c",
    "0 0 m 3 0 l 1 5 l",
    "1.5 2.3 m -.2 2 0 0 1.5 0 c 3 0 3.2 2 1.5 2.3 c -.5 2.6 -.4 5 1.5 5 c 3.4 5 3.5 2.6 1.5 2.3 c",
    ".4 4.7 m 2.4 5.8 3 3.5 3 1.8 c 3 -.6 0 -.5 0 1.6 c 0 3.4 2.5 3.6 3 1.8 c",
};

static void put_line(GString *out, double x0, double y0, double x1, double y1)
{
    pdf_format(out, "%f %f m %f %f l S\n", x0, y0, x1, y1);
}

static void put_bars(GString *out, const struct ink *ink, double edge, double width, double height)
{
    pdf_format(out, "%c rg %c RG .35 w\n", ink->bar, ink->line);
    for (unsigned bar = 0; bar * BAR < height; bar += 2)
        pdf_format(out, "%f %f %f %f re B\n", edge, bar * BAR, width - 2 * edge, BAR);
}

static void put_scale(GString *out, double left, double height, unsigned lines_per_inch)
{
    const double right = left + SCALE_INNER - SCALE_OUTER, centre = (left + right) / 2;
    const double spacing = INCH / lines_per_inch, advance = 4.2;

    pdf_put(out, ".5 w 1 J 1 j\n");
    put_line(out, left, 0, left, height);
    put_line(out, right, 0, right, height);
    for (unsigned line = 1; line * spacing < height + 0.01 && line < 1000; line++) {
        char number[8];
        const int length = snprintf(number, sizeof number, "%u", line);

        for (int i = 0; i < length; i++)
            pdf_format(out, "q 1 0 0 1 %f %f cm %s S Q\n",
                       centre + (i - length / 2.0) * advance + 0.6, (line - 0.5) * spacing - 2.5,
                       digits[number[i] - '0']);
    }
}

/* A line of no length with round ends is a dot in most readers, but not in all. */
static void put_disc(GString *out, unsigned colour, double x, double y, double radius)
{
    pdf_format(out,
               "q %c rg %f 0 0 %f %f %f cm 1 0 m 1 .552 .552 1 0 1 c -.552 1 -1 .552 -1 0 c "
               "-1 -.552 -.552 -1 0 -1 c .552 -1 1 -.552 1 0 c f Q\n",
               colour, radius, radius, x, y);
}

/* The darker crescent is the shadow of the paper's edge on what lies below. */
static void put_holes(GString *out, double x, double height)
{
    for (unsigned hole = 0; (hole + 0.5) * HOLE_SPACING < height; hole++) {
        const double y = (hole + 0.5) * HOLE_SPACING;

        put_disc(out, 0xb4b4b4, x, y, HOLE_RADIUS);
        put_disc(out, 0xe2e2e2, x + 0.3, y + 0.4, HOLE_RADIUS - 0.8);
    }
}

static void put_perforations(GString *out, double width, double height)
{
    pdf_put(out, ".72 G .4 w 0 J[1.5 2.5]0 d\n");
    put_line(out, STRIP, 0, STRIP, height);
    put_line(out, width - STRIP, 0, width - STRIP, height);
    pdf_put(out, ".8 w[9 2.5]0 d\n");
    put_line(out, 0, 0, width, 0);
    put_line(out, 0, height, width, height);
}

static unsigned write_paper(struct pdf_file *file, const struct ink *ink, double width,
                            double height)
{
    const bool is_numbered = width >= NARROWEST_NUMBERED;
    g_autoptr(GString) out = g_string_new(NULL);
    g_autoptr(GString) entries = g_string_new(NULL);

    pdf_format(out, "/Artifact BMC 1 0 0 -1 0 %f cm\n", height);
    put_bars(out, ink, is_numbered ? SCALE_INNER : STRIP - 2, width, height);
    if (is_numbered) {
        put_scale(out, SCALE_OUTER, height, 6);
        put_scale(out, width - SCALE_INNER, height, 8);
    }
    put_holes(out, STRIP / 2, height);
    put_holes(out, width - STRIP / 2, height);
    put_perforations(out, width, height);
    pdf_put(out, "EMC");
    pdf_format(entries, "/Subtype/Form/BBox[0 0 %f %f]/Resources<<>>", width, height);
    return pdf_file_stream(file, 0, entries->str, out->str, out->len);
}

unsigned pdf_paper(struct pdf_file *file, struct pdf_store *store, const struct fanfold_page *page)
{
    if (page->paper == FANFOLD_PAPER_PLAIN || page->paper >= G_N_ELEMENTS(inks) ||
        page->height > LONGEST)
        return 0;

    g_autoptr(GString) key = g_string_new(NULL);
    pdf_format(key, "%u %f %f", page->paper, page->width, page->height);

    const unsigned number = pdf_store_find(store, PDF_STORED_PAPER, key->str);
    return number
               ? number
               : pdf_store_keep(store, PDF_STORED_PAPER, key->str,
                                write_paper(file, &inks[page->paper], page->width, page->height));
}
