/* Paints a page's items on a canvas, and stores the images and overlays that they need. */
#include "drivers/render/painter.h"

#include "drivers/render/images.h"
#include "drivers/render/paper.h"
#include "drivers/render/syntax.h"
#include "drivers/render/text.h"

#define MOST_NESTING 16
#define NO_CLIP "-14400 -14400 28800 28800"

static bool paint_items(const struct pdf_painter *painter, struct pdf_canvas *canvas,
                        const struct fanfold_page *page, unsigned depth, GError **error);

/* What maps a box of `width` by `height` onto the item's rectangle. */
static void place(const struct pdf_canvas *canvas, const struct fanfold_item *item, double width,
                  double height, double matrix[6])
{
    const int cosine = pdf_cosine(item->angle), sine = pdf_sine(item->angle);
    const double across = width > 0 ? item->width / width : 1;
    const double up = height > 0 ? item->height / height : 1;

    matrix[0] = across * cosine;
    matrix[1] = -across * sine;
    matrix[2] = up * sine;
    matrix[3] = up * cosine;
    matrix[4] = item->x - height * up * sine;
    matrix[5] = canvas->height - item->y - height * up * cosine;
}

static void paint_rule(struct pdf_canvas *canvas, const struct fanfold_item *item)
{
    double m[6];

    place(canvas, item, 1, 1, m);
    if (item->colour)
        pdf_format(canvas->out, "%c rg ", item->colour);
    pdf_format(canvas->out, "%f %f %f %f re f%s\n", m[4], m[5], m[0] + m[2], m[1] + m[3],
               item->colour ? " 0 g" : "");
}

/* Whether the item is trimmed. If so, a Q must follow it. */
static bool begin_trim(struct pdf_canvas *canvas, const struct fanfold_item *item)
{
    const int cosine = pdf_cosine(item->angle), sine = pdf_sine(item->angle);
    const float left = item->trim.left, top = item->trim.top;
    const float across = left + item->trim.right, down = top + item->trim.bottom;
    const struct fanfold_item shown = {.x = item->x + left * cosine - top * sine,
                                       .y = item->y + left * sine + top * cosine,
                                       .width = item->width - across,
                                       .height = item->height - down,
                                       .angle = item->angle};
    double m[6];

    if (across <= 0 && down <= 0)
        return false;
    place(canvas, &shown, 1, 1, m);
    pdf_format(canvas->out, "q %f %f %f %f re W n\n", m[4], m[5], m[0] + m[2], m[1] + m[3]);
    return true;
}

static unsigned store_image(const struct pdf_painter *painter, const struct fanfold_image *image,
                            GError **error)
{
    const bool is_pdf = image->format == FANFOLD_IMAGE_PDF;
    g_autofree char *key =
        image->key ? g_strdup_printf("%s %u", image->key, is_pdf ? image->pdf_page : 0) : NULL;
    unsigned number = pdf_store_find(painter->store, PDF_STORED_IMAGE, key);

    if (number)
        return number;
    number = is_pdf ? pdf_import_page(painter->import, image, error)
                    : pdf_image_write(painter->file, image, error);
    return pdf_store_keep(painter->store, PDF_STORED_IMAGE, key, number);
}

static unsigned store_overlay(const struct pdf_painter *painter, const struct fanfold_page *overlay,
                              unsigned depth, GError **error)
{
    const unsigned number = pdf_store_find(painter->store, PDF_STORED_OVERLAY, overlay->key);

    if (number)
        return number;
    if (depth >= MOST_NESTING)
        return fail(error, FANFOLD_BAD_DATA, "overlays lie more than %d deep", MOST_NESTING);

    __attribute__((cleanup(pdf_canvas_clear))) struct pdf_canvas canvas;
    pdf_canvas_init(&canvas);
    pdf_canvas_reset(&canvas, overlay->height);
    if (!paint_items(painter, &canvas, overlay, depth + 1, error))
        return 0;

    g_autofree char *entries =
        g_strdup_printf("/Subtype/Form/BBox[" NO_CLIP "]/Resources %u 0 R",
                        pdf_canvas_resources(&canvas, painter->file, painter->store));
    return pdf_store_keep(
        painter->store, PDF_STORED_OVERLAY, overlay->key,
        pdf_file_stream(painter->file, 0, entries, canvas.out->str, canvas.out->len));
}

static bool paint_xobject(const struct pdf_painter *painter, struct pdf_canvas *canvas,
                          const struct fanfold_item *item, unsigned depth, GError **error)
{
    const bool is_image = item->kind == FANFOLD_ITEM_IMAGE;
    const bool is_decoration = item->flags & FANFOLD_ITEM_DECORATION;
    const bool takes_colour = is_image && item->image->format != FANFOLD_IMAGE_PDF;
    const unsigned number = is_image ? store_image(painter, item->image, error)
                                     : store_overlay(painter, item->overlay, depth, error);
    double matrix[6];

    if (!number)
        return false;
    place(canvas, item, is_image ? 1 : item->overlay->width, is_image ? 1 : item->overlay->height,
          matrix);
    pdf_put(canvas->out, is_decoration ? PDF_BEGIN_DECORATION : "");
    const bool is_trimmed = is_image && begin_trim(canvas, item);
    pdf_canvas_paint(canvas, number, matrix, takes_colour ? item->colour : 0);
    pdf_put(canvas->out, is_trimmed ? "Q\n" : "");
    pdf_put(canvas->out, is_decoration ? PDF_END_DECORATION : "");
    return true;
}

static bool paint_items(const struct pdf_painter *painter, struct pdf_canvas *canvas,
                        const struct fanfold_page *page, unsigned depth, GError **error)
{
    struct pdf_text text = {canvas, painter->file, painter->store, painter->fonts};

    for (const struct fanfold_item *item = page->items; item; item = item->next) {
        switch (item->kind) {
        case FANFOLD_ITEM_TEXT:
            if (!pdf_text_show(&text, item, error))
                return false;
            break;
        case FANFOLD_ITEM_RULE:
            pdf_text_end(&text);
            paint_rule(canvas, item);
            break;
        case FANFOLD_ITEM_IMAGE:
        case FANFOLD_ITEM_OVERLAY:
            pdf_text_end(&text);
            if (!paint_xobject(painter, canvas, item, depth, error))
                return false;
            break;
        default:
            break;
        }
    }
    pdf_text_end(&text);
    return true;
}

bool pdf_paint(const struct pdf_painter *painter, struct pdf_canvas *canvas,
               const struct fanfold_page *page, GError **error)
{
    const unsigned paper = pdf_paper(painter->file, painter->store, page);

    if (paper)
        pdf_canvas_paint(canvas, paper, NULL, 0);
    return paint_items(painter, canvas, page, 0, error);
}
