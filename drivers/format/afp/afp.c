/* The formatter for AFP and for line data with a page definition: it fills sheets with the
 * reader's pages, and hands out their sides. */
#include "drivers/format/afp/afp.h"

#include "drivers/format/afp/content.h"
#include "drivers/format/afp/font-map.h"
#include "drivers/format/afp/reader.h"
#include "drivers/format/afp/sheet.h"

struct run {
    struct shelf shelf;
    struct records records;
    struct reader *reader;
    struct notes *page_notes, *notes;
    struct point form_size;

    struct sheet sheet;
    struct leaf *waiting; /* it did not go on the last sheet */
    GBytes *restart;      /* after that sheet, or NULL */
    uint64_t pages;
};

G_STATIC_ASSERT(sizeof(uint64_t) + READER_MOST_RESTART_BYTES <= AFP_MOST_RESTART_BYTES);

static enum fanfold_result open_run(struct fanfold_source *source, void **state)
{
    g_autoptr(GError) error = NULL;
    struct carriage *carriage = carriage_new(source->dataset->attrs, &error);
    if (!carriage)
        return error_result(error);

    struct run *run = *state = g_new0(struct run, 1);
    run->shelf.library = library_new(source->parameters);
    run->shelf.codepage = carriage_codepage(carriage);
    run->shelf.is_utf8 = g_str_equal(codepage_name(run->shelf.codepage), "UTF-8");
    run->records = (struct records){source, carriage};
    if (attrs_is(source->dataset->attrs, "RECFM", "TEXT") &&
        !codepage_is_ebcdic(run->shelf.codepage))
        run->records.spread = g_string_new(NULL);
    run->page_notes = notes_new();
    run->notes = notes_new();
    run->reader = reader_new(&run->records, &run->shelf, run->notes);
    attrs_size(source->dataset->attrs, "FORMSIZE", &run->form_size.x, &run->form_size.y);
    return FANFOLD_OK;
}

static void drop_pages(struct run *run)
{
    sheet_clear(&run->sheet);
    g_clear_pointer(&run->waiting, leaf_free);
    g_clear_pointer(&run->restart, g_bytes_unref);
    run->pages = 0;
}

static void close_run(void *state)
{
    struct run *run = state;

    library_report(run->shelf.library, run->records.source);
    notes_report(run->notes, run->records.source);
    notes_report(run->page_notes, run->records.source);
    drop_pages(run);
    reader_free(run->reader);
    notes_free(run->notes);
    notes_free(run->page_notes);
    if (run->records.spread)
        g_string_free(run->records.spread, TRUE);
    carriage_free(run->records.carriage);
    font_map_free(run->shelf.font_map);
    library_free(run->shelf.library);
    g_free(run);
}

static enum fanfold_result result_of(struct run *run, const GError *error)
{
    enum fanfold_result failure = run->records.failure;

    run->records.failure = FANFOLD_OK;
    return failure ? fanfold_fail(failure, "%s", error->message) : error_result(error);
}

static enum fanfold_result begin(void *state, const struct fanfold_pass *pass, const void *restart,
                                 size_t size)
{
    struct run *run = state;
    unsigned spacing = pass->spacing ? pass->spacing : carriage_spacing(run->records.carriage);
    g_autoptr(GError) error = NULL;

    drop_pages(run);
    if (restart) {
        if (size < sizeof run->pages)
            return fanfold_fail(FANFOLD_INVALID, "the restart point is too short");
        memcpy(&run->pages, restart, sizeof run->pages);
        restart = (const uint8_t *)restart + sizeof run->pages;
        size -= sizeof run->pages;
        run->restart = g_bytes_new(restart, size);
    }
    reader_begin(run->reader, spacing, restart, size, &error);
    return result_of(run, error);
}

/* The sheet is left empty at the end of the data. */
static bool fill_sheet(struct run *run, GError **error)
{
    struct sheet *sheet = &run->sheet;

    while (!sheet_is_full(sheet)) {
        if (!run->waiting && !reader_next(run->reader, &run->waiting, error))
            return false;
        if (!run->waiting || !sheet_takes(sheet, run->waiting))
            break;
        g_clear_pointer(&run->restart, g_bytes_unref);
        run->restart = g_steal_pointer(&run->waiting->after);
        sheet->leaves[sheet->count++] = g_steal_pointer(&run->waiting);
    }
    return true;
}

static enum fanfold_result next_page(void *state, struct fanfold_page **page)
{
    struct run *run = state;
    g_autoptr(GError) error = NULL;

    if (run->sheet.count == 0 && !fill_sheet(run, &error))
        return result_of(run, error);
    if (run->sheet.count == 0)
        return FANFOLD_END;

    if (page) {
        notes_page(run->page_notes, run->pages + 1);
        if (!(*page = sheet_draw(&run->sheet, run->form_size, run->page_notes, &error)))
            return error_result(error);
    }
    run->pages++;
    sheet_advance(&run->sheet);
    return FANFOLD_OK;
}

static size_t mark(void *state, uint8_t restart[FANFOLD_MOST_RESTART_BYTES])
{
    const struct run *run = state;
    size_t size;

    if (run->sheet.count > 0 || !run->restart)
        return 0;

    const void *place = g_bytes_get_data(run->restart, &size);
    memcpy(restart, &run->pages, sizeof run->pages);
    memcpy(restart + sizeof run->pages, place, size);
    return sizeof run->pages + size;
}

const struct fanfold_formatter afp_formatter = {
    .open = open_run, .begin = begin, .next_page = next_page, .mark = mark, .close = close_run};

struct fanfold_page *afp_overlay_load(struct library *library, const char *name,
                                      struct fanfold_source *source, bool *is_picture,
                                      GError **error)
{
    struct shelf shelf = {library, codepage_find("IBM500", error)};
    if (!shelf.codepage)
        return NULL;

    struct scope *scope = scope_new(&shelf);
    const struct overlay *overlay = content_overlay(&(struct canvas){.scope = scope}, name, error);
    struct fanfold_page *page = overlay ? overlay->page : NULL;

    if (overlay) {
        fanfold_pool_ref(page->pool);
        if (source)
            notes_report(overlay->notes, source);
        if (is_picture)
            *is_picture = overlay->is_image;
    }
    scope_unref(scope);
    font_map_free(shelf.font_map);
    return page;
}
