/* Sets a line printer up from a data set's attributes. */
#include "drivers/format/form.h"

#define STANDARD_WIDTH (14.875F * 72)
#define STANDARD_LENGTH (11 * 72.0F)
#define STANDARD_LINE (13.2F * 72) /* in the middle of the standard form */
#define TRACTOR_STRIP (0.5F * 72)
#define PLAIN_EDGE (0.25F * 72)

/* Sets all that lies across the form, and gives the length that FORMSIZE asks for, or 0. */
static struct form *paper_new(const struct model *model, const struct fanfold_attrs *attrs,
                              float *length)
{
    static const char *const papers[] = {[FANFOLD_PAPER_PLAIN] = "PLAIN",
                                         [FANFOLD_PAPER_GREENBAR] = "GREENBAR",
                                         [FANFOLD_PAPER_BLUEBAR] = "BLUEBAR"};
    struct form *form = g_new0(struct form, 1);

    form->model = model;
    form->pool = fanfold_pool_new();
    form->paper = model->paper;
    for (size_t i = 0; i < G_N_ELEMENTS(papers); i++)
        if (attrs_is(attrs, "PAPER", papers[i]))
            form->paper = i;

    if (!attrs_size(attrs, "FORMSIZE", &form->width, length)) {
        form->width = STANDARD_WIDTH;
        *length = 0;
    }
    float edge = form->paper == FANFOLD_PAPER_PLAIN ? PLAIN_EDGE : TRACTOR_STRIP;
    edge = MIN(edge, form->width / 4);
    form->left = MAX(edge, (MIN(form->width, STANDARD_WIDTH) - STANDARD_LINE) / 2);
    form->print_width = MIN(model->print_width, form->width - form->left - edge);
    return form;
}

static const char *name_in(const struct fanfold_attrs *attrs, const char *attribute, size_t index)
{
    const char *name = fanfold_attrs_item(attrs, attribute, index);

    return name && *name ? name : NULL;
}

static struct fcb *load_fcb(const struct model *model, const struct fanfold_attrs *attrs,
                            struct library *library, float length, GError **error)
{
    const char *name = name_in(attrs, "FCB", 0);

    return fcb_load(library, name ? name : FCB_STANDARD, length, model->margin, error);
}

static bool load_train(struct form *form, const struct fanfold_attrs *attrs,
                       struct library *library, const struct codepage *codepage, GError **error)
{
    const char *name = name_in(attrs, "UCS", 0);
    enum chars_kind kind = form->model->laser ? CHARS_TABLE : CHARS_TRAIN;
    /* To JES2, UCS=0 is whatever train is on the printer. */
    struct chars *chars = name && !g_str_equal(name, "0")
                              ? chars_load(library, kind, name, codepage, form->pool, error)
                              : chars_standard(form->pool);

    if (!chars)
        return false;
    if (form_option(attrs, "UCS", "FOLD"))
        chars_fold(chars);
    form->chars[form->chars_count++] = chars;
    return true;
}

static bool load_type(struct form *form, const struct fanfold_attrs *attrs, struct library *library,
                      GError **error)
{
    const struct codepage *codepage =
        codepage_find(attrs_get_or(attrs, "ENCODING", "UTF-8"), error);
    if (!codepage)
        return false;
    if (!form->model->laser || !fanfold_attrs_get(attrs, "CHARS"))
        return load_train(form, attrs, library, codepage, error);

    for (size_t i = 0; i < FORM_MOST_CHARS && fanfold_attrs_item(attrs, "CHARS", i); i++) {
        const char *name = name_in(attrs, "CHARS", i);

        form->chars[i] = name ? chars_load(library, CHARS_TABLE, name, codepage, form->pool, error)
                              : chars_standard(form->pool);
        if (!form->chars[i])
            return false;
        form->chars_count++;
    }
    return true;
}

bool form_option(const struct fanfold_attrs *attrs, const char *attribute, const char *option)
{
    const char *item;

    for (size_t i = 1; (item = fanfold_attrs_item(attrs, attribute, i)); i++)
        if (g_str_equal(item, option))
            return true;
    return false;
}

struct form *form_new(const struct model *model, const struct fanfold_attrs *attrs,
                      struct library *library, GError **error)
{
    float length;
    g_autoptr(Form) form = paper_new(model, attrs, &length);

    form->fcb = load_fcb(model, attrs, library, length, error);
    if (!form->fcb || !load_type(form, attrs, library, error))
        return NULL;
    return g_steal_pointer(&form);
}

struct form *form_new_plain(const struct model *model, const struct fanfold_attrs *attrs,
                            struct library *library)
{
    float length;
    struct form *form = paper_new(model, attrs, &length);

    if (length == 0) {
        g_autofree struct fcb *own = load_fcb(model, attrs, library, 0, NULL);

        length = own ? own->length : STANDARD_LENGTH;
    }
    form->fcb = fcb_plain(length, MIN(model->margin, length / 4));
    form->chars[form->chars_count++] = chars_standard(form->pool);
    return form;
}

void form_free(struct form *form)
{
    if (!form)
        return;
    fanfold_pool_unref(form->pool);
    g_free(form->fcb);
    g_free(form);
}

struct fanfold_page *form_page(const struct form *form)
{
    struct fanfold_page *page = fanfold_page_new(form->width, form->fcb->length);

    page->paper = form->paper;
    page->lines = form->fcb->count;
    return page;
}

unsigned form_positions(const struct form *form, float pitch)
{
    return MAX(1, (unsigned)(form->print_width / pitch + 0.01F));
}
