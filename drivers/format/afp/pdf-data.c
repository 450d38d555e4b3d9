/* The formatter for a PDF data set. Each page goes to the device as it is, so that a restart can
 * begin at any of them. */
#include "drivers/common/pdf-source.h"
#include "drivers/format/afp/afp.h"
#include "drivers/format/afp/picture-file.h"
#include "drivers/format/duplex.h"
#include "lib/io.h"

#include <unistd.h>

struct run {
    struct fanfold_pool *pool; /* keeps `fd` open for as long as any page needs it */
    int fd;
    char *key;
    struct point *sizes;
    uint32_t count, next;
    enum fanfold_duplex duplex;
    struct point form_size;
};

/* A PDF is read from its end, so it needs a file; memory would grow with it. */
static enum fanfold_result copy_to_file(struct run *run, struct fanfold_source *source)
{
    g_autoptr(GChecksum) sum = g_checksum_new(G_CHECKSUM_SHA256);
    g_autoptr(GError) error = NULL;
    g_autofree char *path = NULL;
    const struct fsi_record *record;

    run->fd = g_file_open_tmp("fanfold-XXXXXX", &path, &error);
    if (run->fd < 0)
        return fanfold_fail(FANFOLD_IO, "cannot keep a copy of the PDF: %s", error->message);
    pool_take_fd(run->pool, run->fd);
    unlink(path);

    enum fanfold_result result = source->seek(source, 1);
    while (result == FANFOLD_OK && (result = source->next(source, &record)) == FANFOLD_OK) {
        g_checksum_update(sum, record->data, record->length);
        if (!io_write(run->fd, record->data, record->length)) {
            error_set_errno(&error, "cannot keep a copy of the PDF in %s", g_get_tmp_dir());
            return error_result(error);
        }
    }
    run->key = g_strdup(g_checksum_get_string(sum));
    return result == FANFOLD_END ? FANFOLD_OK : result;
}

static bool measure_pages(struct run *run, qpdf_data qpdf, GError **error)
{
    int count = qpdf_get_num_pages(qpdf);

    if (!pdf_source_check(qpdf, error))
        return false;
    if (count <= 0)
        return fail(error, FANFOLD_BAD_DATA, "the PDF has no pages");
    run->sizes = g_new(struct point, count);
    for (; run->count < (uint32_t)count; run->count++) {
        struct pdf_source_page page;

        if (!pdf_source_page(qpdf, run->count + 1, &page, error))
            return false;
        run->sizes[run->count] = (struct point){page.width, page.height};
        qpdf_oh_release_all(qpdf);
    }
    return true;
}

static enum fanfold_result measure(struct run *run)
{
    g_autoptr(GError) error = NULL;
    qpdf_data qpdf = pdf_source_open(run->fd, &error);

    if (qpdf) {
        measure_pages(run, qpdf, &error);
        qpdf_cleanup(&qpdf);
    }
    return error_result(error);
}

static void close_run(void *state)
{
    struct run *run = state;

    fanfold_pool_unref(run->pool);
    g_free(run->sizes);
    g_free(run->key);
    g_free(run);
}

static enum fanfold_result open_run(struct fanfold_source *source, void **state)
{
    const struct fanfold_attrs *attrs = source->dataset->attrs;
    struct run *run = g_new0(struct run, 1);

    run->pool = fanfold_pool_new();
    run->duplex = duplex_named(fanfold_attrs_get(attrs, "DUPLEX"));
    attrs_size(attrs, "FORMSIZE", &run->form_size.x, &run->form_size.y);
    if (fanfold_attrs_get(attrs, "FORMDEF") || fanfold_attrs_get(attrs, "PAGEDEF"))
        source->warn(source, "FORMDEF and PAGEDEF do not apply to a PDF");

    enum fanfold_result result = copy_to_file(run, source);
    if (result == FANFOLD_OK)
        result = measure(run);
    if (result == FANFOLD_OK)
        *state = run;
    else
        close_run(run);
    return result;
}

static enum fanfold_result begin(void *state, const struct fanfold_pass *pass, const void *restart,
                                 size_t size)
{
    struct run *run = state;

    run->next = 0;
    if (restart && size != sizeof run->next)
        return fanfold_fail(FANFOLD_INVALID, "the restart point is not one of a PDF");
    if (restart)
        memcpy(&run->next, restart, size);
    return FANFOLD_OK;
}

/* Scaled to fit, and in the middle. */
static void add_page(const struct run *run, struct fanfold_page *page, struct point size)
{
    struct fanfold_image *image = fanfold_image_new(page->pool, run->key);
    float scale = MIN(page->width / size.x, page->height / size.y);

    fanfold_pool_keep(page->pool, run->pool);
    image->format = FANFOLD_IMAGE_PDF;
    image->pdf_fd = run->fd;
    image->pdf_page = run->next + 1;

    struct fanfold_item *item = fanfold_page_add_image(page, image);
    item->width = size.x * scale;
    item->height = size.y * scale;
    item->x = (page->width - item->width) / 2;
    item->y = (page->height - item->height) / 2;
}

static enum fanfold_result next_page(void *state, struct fanfold_page **page)
{
    struct run *run = state;
    bool back = run->duplex != FANFOLD_SIMPLEX && run->next % 2 == 1;

    if (run->next >= run->count && !back)
        return FANFOLD_END;
    if (page) {
        struct point size = run->sizes[MIN(run->next, run->count - 1)];
        struct point form = run->form_size.x > 0 ? run->form_size : size;

        *page = fanfold_page_new(form.x, form.y);
        (*page)->duplex = run->duplex;
        (*page)->back = back;
        if (run->next < run->count)
            add_page(run, *page, size);
    }
    run->next++;
    return FANFOLD_OK;
}

static size_t mark(void *state, uint8_t restart[FANFOLD_MOST_RESTART_BYTES])
{
    const struct run *run = state;

    memcpy(restart, &run->next, sizeof run->next);
    return sizeof run->next;
}

const struct fanfold_formatter afp_pdf_formatter = {
    .open = open_run, .begin = begin, .next_page = next_page, .mark = mark, .close = close_run};
