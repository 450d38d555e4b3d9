/* The stock formatters: each picks a model and a mode for a data set, and joins the parts. */
#include "drivers/format/afp/afp.h"
#include "drivers/format/copies.h"
#include "drivers/format/line-mode.h"
#include "drivers/format/separator.h"

static const struct model model_1403 = {FANFOLD_PAPER_GREENBAR, 13.2F * 72};
static const struct model model_3800 = {FANFOLD_PAPER_PLAIN, 13.6F * 72, 0.5F * 72, true};
/* A real printer would spend its ink on the bars. */
static const struct model model_1403_on_plain_paper = {FANFOLD_PAPER_PLAIN, 13.2F * 72};

struct run {
    const struct model *model;
    struct form *form;
    struct originals originals;
    struct copies *copies;
};

static void close_run(void *state)
{
    struct run *run = state;

    copies_free(run->copies);
    if (run->originals.state)
        run->originals.formatter->close(run->originals.state);
    form_free(run->form);
    g_free(run);
}

static bool is_page_data(const struct fanfold_attrs *attrs)
{
    return attrs_is(attrs, "DATATYPE", "AFP") || attrs_is(attrs, "DATATYPE", "PDF");
}

static bool open_originals(struct run *run, struct fanfold_source *source, struct library *library,
                           GError **error)
{
    const struct fanfold_attrs *attrs = source->dataset->attrs;
    struct originals *originals = &run->originals;

    if (run->model->laser && attrs_need_page_mode(attrs)) {
        void *state = NULL;

        originals->formatter =
            attrs_is(attrs, "DATATYPE", "PDF") ? &afp_pdf_formatter : &afp_formatter;
        if (!succeeded(originals->formatter->open(source, &state), error))
            return false;
        originals->state = state;
        return true;
    }
    if (is_page_data(attrs))
        return fail(error, FANFOLD_BAD_DATA, "a 1403 cannot print %s data: send it to a 3800",
                    fanfold_attrs_get(attrs, "DATATYPE"));
    if (attrs_need_page_mode(attrs))
        source->warn(source, "a 1403 ignores PAGEDEF and FORMDEF: a 3800 obeys them");

    originals->form = run->form = form_new(run->model, attrs, library, error);
    originals->formatter = &line_mode_formatter;
    originals->state = run->form ? line_mode_open(source, run->form, error) : NULL;
    return originals->state != NULL;
}

static enum fanfold_result open_run(const struct model *model, struct fanfold_source *source,
                                    void **state)
{
    g_autoptr(Library) library = library_new(source->parameters);
    g_autoptr(GError) error = NULL;
    struct run *run = g_new0(struct run, 1);

    run->model = model;
    if (open_originals(run, source, library, &error))
        run->copies = copies_new(&run->originals, model, source, library, &error);
    library_report(library, source);
    if (run->copies)
        *state = run;
    else
        close_run(run);
    return error_result(error);
}

static enum fanfold_result begin(void *state, const struct fanfold_pass *pass, const void *restart,
                                 size_t restart_size)
{
    return copies_begin(((struct run *)state)->copies, pass, restart, restart_size);
}

static enum fanfold_result next_page(void *state, struct fanfold_page **page)
{
    return copies_next_page(((struct run *)state)->copies, page);
}

static size_t mark(void *state, uint8_t restart[FANFOLD_MOST_RESTART_BYTES])
{
    return copies_mark(((struct run *)state)->copies, restart);
}

static bool has_copy_groups(void *state)
{
    return ((struct run *)state)->model->laser;
}

static const struct model *choose_model(const struct fanfold_attrs *attrs,
                                        const struct fanfold_attrs *parameters)
{
    if (attrs_need_page_mode(attrs) || attrs_is(parameters, "EMULATE", "3800") ||
        (!attrs_is(parameters, "EMULATE", "1403") && attrs_want_3800(attrs)))
        return &model_3800;
    return &model_1403_on_plain_paper;
}

static enum fanfold_result open_1403(struct fanfold_source *source, void **state)
{
    return open_run(&model_1403, source, state);
}

static enum fanfold_result open_3800(struct fanfold_source *source, void **state)
{
    return open_run(&model_3800, source, state);
}

static enum fanfold_result open_auto(struct fanfold_source *source, void **state)
{
    return open_run(choose_model(source->dataset->attrs, source->parameters), source, state);
}

static enum fanfold_result separator_1403(const struct fanfold_separator *separator, unsigned index,
                                          struct fanfold_page **page)
{
    return separator_page(&model_1403, separator, index, page);
}

static enum fanfold_result separator_3800(const struct fanfold_separator *separator, unsigned index,
                                          struct fanfold_page **page)
{
    return separator_page(&model_3800, separator, index, page);
}

static enum fanfold_result separator_auto(const struct fanfold_separator *separator, unsigned index,
                                          struct fanfold_page **page)
{
    return separator_page(choose_model(separator->dataset->attrs, separator->parameters), separator,
                          index, page);
}

#define SHARED_MEMBERS                                                                             \
    .size = sizeof(struct fanfold_formatter), .begin = begin, .next_page = next_page,              \
    .mark = mark, .has_copy_groups = has_copy_groups, .close = close_run

const struct fanfold_formatter *fanfold_format_1403(void)
{
    static const struct fanfold_formatter formatter = {
        SHARED_MEMBERS, .name = "1403", .open = open_1403, .separator = separator_1403};

    return &formatter;
}

const struct fanfold_formatter *fanfold_format_3800(void)
{
    static const struct fanfold_formatter formatter = {SHARED_MEMBERS, .name = "3800",
                                                       .page_mode = true, .open = open_3800,
                                                       .separator = separator_3800};

    return &formatter;
}

const struct fanfold_formatter *fanfold_format_auto(void)
{
    static const struct fanfold_formatter formatter = {SHARED_MEMBERS, .name = "auto",
                                                       .page_mode = true, .open = open_auto,
                                                       .separator = separator_auto};

    return &formatter;
}
