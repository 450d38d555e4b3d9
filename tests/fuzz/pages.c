#include "tests/fuzz/pages.h"

#include "lib/input/input.h"

#include <fanfold/format.h>
#include <math.h>

#define MOST_PAGES 12

static bool begin(void *context, const struct fanfold_attrs *attrs, GError **error)
{
    return true;
}

static bool keep_record(void *records, const uint8_t *data, size_t length, GError **error)
{
    g_ptr_array_add(records, g_bytes_new(data, length));
    return true;
}

struct dataset *dataset_cut(struct bytes file, const struct fanfold_attrs *given, size_t piece)
{
    static const struct input_sink sink = {begin, keep_record};
    struct dataset *dataset = g_new0(struct dataset, 1);
    g_autoptr(GError) error = NULL;

    dataset->records = g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref);

    g_autoptr(Input) input = input_new("the file", given, &sink, dataset->records);
    input_expect(input, file.size);
    for (size_t at = 0; at < file.size; at += piece)
        if (!input_feed(input, file.data + at, MIN(piece, file.size - at), &error))
            return dataset;
    if (input_finish(input, &error))
        dataset->attrs = fanfold_attrs_copy(input_attrs(input));
    return dataset;
}

void dataset_free(struct dataset *dataset)
{
    g_ptr_array_unref(dataset->records);
    fanfold_attrs_free(dataset->attrs);
    g_free(dataset);
}

/* ---- What a device may rely on ---- */

static void check_text(const struct fanfold_item *item)
{
    g_assert_true(item->length == 0 || g_utf8_validate_len(item->text, item->length, NULL));
    for (uint32_t i = 0; i < item->length; i++)
        g_assert_false(g_ascii_iscntrl(item->text[i]));
    if (item->kind != FANFOLD_ITEM_TEXT || !item->font->glyphs)
        return;
    for (long i = g_utf8_strlen(item->text, item->length); i-- > 0;) {
        const struct fanfold_glyph *glyph = item->font->glyphs[item->codes[i]];

        if (glyph)
            fuzz_touch(glyph->bits, (size_t)(glyph->width + 7) / 8 * (size_t)glyph->height);
    }
}

static void check_image(const struct fanfold_image *image)
{
    const size_t width = image->width;
    const size_t row_bytes[] = {[FANFOLD_IMAGE_MASK] = (width + 7) / 8,
                                [FANFOLD_IMAGE_GREY] = width,
                                [FANFOLD_IMAGE_RGB] = width * 3,
                                [FANFOLD_IMAGE_CMYK] = width * 4};

    if (image->format < G_N_ELEMENTS(row_bytes))
        g_assert_cmpuint(image->size, >=, row_bytes[image->format] * image->height);
    if (image->size > 0)
        fuzz_touch(image->data + image->size - 1, 1);
}

static void check_page(const struct fanfold_page *page)
{
    g_assert_true(isfinite(page->width + page->height) && page->width > 0 && page->height > 0);
    for (const struct fanfold_item *item = page->items; item; item = item->next) {
        g_assert_true(isfinite(item->x + item->y + item->width + item->height));
        g_assert_true(isfinite(item->size + item->pitch + item->spacing + item->word_spacing));
        g_assert_true(item->angle % 90 == 0 && item->angle < 360);
        if (item->kind == FANFOLD_ITEM_TEXT || item->kind == FANFOLD_ITEM_BOOKMARK)
            check_text(item);
        else if (item->kind == FANFOLD_ITEM_IMAGE)
            check_image(item->image);
        else if (item->kind == FANFOLD_ITEM_OVERLAY)
            check_page(item->overlay);
    }
}

/* ---- Formatting ---- */

struct memory_source {
    struct fanfold_source source;
    GPtrArray *records;
    struct fsi_record record;
};

static enum fanfold_result next(struct fanfold_source *source, const struct fsi_record **record)
{
    struct memory_source *memory = (struct memory_source *)source;
    size_t size;

    if (memory->record.id >= memory->records->len)
        return FANFOLD_END;

    const uint8_t *data = g_bytes_get_data(memory->records->pdata[memory->record.id], &size);
    memory->record =
        (struct fsi_record){data ? data : (const uint8_t *)"", memory->record.id + 1, size, size};
    *record = &memory->record;
    return FANFOLD_OK;
}

static enum fanfold_result seek(struct fanfold_source *source, fsi_record_id record)
{
    g_assert_cmpuint(record, >=, 1);
    ((struct memory_source *)source)->record.id = record - 1;
    return FANFOLD_OK;
}

static void warn(struct fanfold_source *source, const char *text)
{
    fuzz_touch(text, strlen(text));
}

static bool make_page(const struct fanfold_formatter *formatter, void *state)
{
    struct fanfold_page *page;

    if (formatter->next_page(state, &page) != FANFOLD_OK)
        return false;
    check_page(page);
    fanfold_pool_unref(page->pool);
    return true;
}

static void make_pages(const struct fanfold_formatter *formatter, void *state)
{
    const struct fanfold_pass pass = {.copy = 1, .repeat = 1};
    uint8_t coming[FANFOLD_MOST_RESTART_BYTES], last[FANFOLD_MOST_RESTART_BYTES];
    size_t last_size = 0;

    if (formatter->begin(state, &pass, NULL, 0) != FANFOLD_OK)
        return;
    for (unsigned count = 0; count < MOST_PAGES; count++) {
        const size_t size = formatter->mark(state, coming);

        if (!make_page(formatter, state))
            break;
        if (size > 0 && count > 0) {
            memcpy(last, coming, size);
            last_size = size;
        }
    }
    if (last_size > 0 && formatter->begin(state, &pass, last, last_size) == FANFOLD_OK)
        make_page(formatter, state);
}

void dataset_format(const struct dataset *dataset, const struct fanfold_attrs *parameters)
{
    const struct fanfold_formatter *formatter = fanfold_format_auto();
    const struct fsi_dataset described = {.attrs = dataset->attrs,
                                          .records = dataset->records->len};
    struct memory_source memory = {{&described, parameters, next, seek, warn}, dataset->records};
    void *state;

    /* PDF files are qpdf's to parse. */
    if (!dataset->attrs || attrs_is(dataset->attrs, "DATATYPE", "PDF") ||
        formatter->open(&memory.source, &state) != FANFOLD_OK)
        return;
    make_pages(formatter, state);
    formatter->close(state);
}
