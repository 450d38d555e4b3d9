/* A content stream being made, and the objects that it names. */
#include "drivers/render/canvas.h"

#include "drivers/render/syntax.h"

void pdf_canvas_init(struct pdf_canvas *canvas)
{
    *canvas = (struct pdf_canvas){.out = g_string_new(NULL),
                                  .fonts = g_array_new(FALSE, FALSE, sizeof(unsigned)),
                                  .xobjects = g_array_new(FALSE, FALSE, sizeof(unsigned))};
}

void pdf_canvas_clear(struct pdf_canvas *canvas)
{
    g_string_free(canvas->out, TRUE);
    g_array_unref(canvas->fonts);
    g_array_unref(canvas->xobjects);
}

void pdf_canvas_reset(struct pdf_canvas *canvas, double height)
{
    g_string_truncate(canvas->out, 0);
    g_array_set_size(canvas->fonts, 0);
    g_array_set_size(canvas->xobjects, 0);
    canvas->height = height;
}

/* The numbers stay sorted. New objects have the highest, so the search starts from the end. */
static void use(GArray *numbers, unsigned number)
{
    unsigned at = numbers->len;

    while (at > 0 && g_array_index(numbers, unsigned, at - 1) > number)
        at--;
    if (at == 0 || g_array_index(numbers, unsigned, at - 1) != number)
        g_array_insert_val(numbers, at, number);
}

void pdf_canvas_use_font(struct pdf_canvas *canvas, unsigned font)
{
    use(canvas->fonts, font);
}

void pdf_canvas_paint(struct pdf_canvas *canvas, unsigned xobject, const double *matrix,
                      unsigned colour)
{
    use(canvas->xobjects, xobject);
    pdf_put(canvas->out, "q ");
    if (colour)
        pdf_format(canvas->out, "%c rg ", colour);
    if (matrix)
        pdf_format(canvas->out, "%g %g %g %g %f %f cm", matrix[0], matrix[1], matrix[2], matrix[3],
                   matrix[4], matrix[5]);
    pdf_format(canvas->out, "/X%u Do Q\n", xobject);
}

static void put_names(GString *out, const char *kind, const char *prefix, const GArray *numbers)
{
    if (numbers->len == 0)
        return;
    pdf_format(out, "/%s<<", kind);
    for (unsigned i = 0; i < numbers->len; i++) {
        const unsigned number = g_array_index(numbers, unsigned, i);

        pdf_format(out, "/%s%u %R", prefix, number, number);
    }
    pdf_put(out, ">>");
}

unsigned pdf_canvas_resources(struct pdf_canvas *canvas, struct pdf_file *file,
                              struct pdf_store *store)
{
    enum {
        LONGEST_SHARED = 512
    };
    g_autoptr(GString) entries = g_string_new(NULL);

    put_names(entries, "Font", "F", canvas->fonts);
    put_names(entries, "XObject", "X", canvas->xobjects);

    const char *key = entries->len <= LONGEST_SHARED ? entries->str : NULL;
    const unsigned number = pdf_store_find(store, PDF_STORED_RESOURCES, key);
    return number ? number
                  : pdf_store_keep(store, PDF_STORED_RESOURCES, key,
                                   pdf_file_object(file, 0, "<<%s>>", entries->str));
}
