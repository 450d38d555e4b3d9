/* Repeats sheets for copy groups, and dresses each copy. */
#include "drivers/format/copies.h"

#include "drivers/format/afp/afp.h"
#include "drivers/format/marks.h"
#include "drivers/format/modify.h"

struct backdrop {
    struct fanfold_page *page; /* NULL for none */
    bool is_picture;
    unsigned last_copy;
};

enum {
    FORMS_OVERLAY,
    FLASH,
    BACKDROPS
};

/* A restart point is how many pages of the current sheet's copies have been made, and then the
 * originals' restart point for that sheet. */
typedef uint16_t made_count;
G_STATIC_ASSERT(sizeof(made_count) + AFP_MOST_RESTART_BYTES <= FANFOLD_MOST_RESTART_BYTES);

struct copies {
    struct originals originals;
    const struct model *model;
    struct backdrop backdrops[BACKDROPS];
    struct modify *modify;
    struct fanfold_pass pass;

    /* The sheet that is being repeated. */
    struct fanfold_page *sides[2];
    unsigned side_count; /* 0 until it is fetched */
    made_count made;
    uint8_t sheet_mark[FANFOLD_MOST_RESTART_BYTES];
    size_t sheet_mark_size;
};

static bool load_backdrop(struct backdrop *backdrop, const char *attribute,
                          struct fanfold_source *source, struct library *library, GError **error)
{
    const char *name = fanfold_attrs_item(source->dataset->attrs, attribute, 0);
    const char *count = fanfold_attrs_item(source->dataset->attrs, attribute, 1);

    backdrop->last_copy = count && *count ? g_ascii_strtoull(count, NULL, 10) : UINT_MAX;
    if (!name || !*name || g_str_equal(name, "NONE") || backdrop->last_copy == 0)
        return true;
    backdrop->page = afp_overlay_load(library, name, source, &backdrop->is_picture, error);
    if (!backdrop->page)
        g_prefix_error(error, "%s=%s: ", attribute, name);
    return backdrop->page != NULL;
}

static bool load(struct copies *copies, struct fanfold_source *source, struct library *library,
                 GError **error)
{
    const struct fanfold_attrs *attrs = source->dataset->attrs;
    const char *module = fanfold_attrs_item(attrs, "MODIFY", 0);

    if (!load_backdrop(&copies->backdrops[FORMS_OVERLAY], "OVERLAY", source, library, error))
        return false;
    if (!copies->model->laser)
        return true;
    if (!load_backdrop(&copies->backdrops[FLASH], "FLASH", source, library, error))
        return false;
    if (!module || !*module)
        return true;
    if (!copies->originals.form) {
        source->warn(source, "MODIFY is left out: it applies to line mode only");
        return true;
    }
    copies->modify = modify_load(library, attrs, copies->originals.form, error);
    return copies->modify != NULL;
}

struct copies *copies_new(const struct originals *originals, const struct model *model,
                          struct fanfold_source *source, struct library *library, GError **error)
{
    struct copies *copies = g_new0(struct copies, 1);

    copies->originals = *originals;
    copies->model = model;
    if (load(copies, source, library, error))
        return copies;
    copies_free(copies);
    return NULL;
}

static void drop_sheet(struct copies *copies)
{
    while (copies->side_count > 0)
        fanfold_pool_unref(copies->sides[--copies->side_count]->pool);
    copies->made = 0;
}

void copies_free(struct copies *copies)
{
    if (!copies)
        return;
    drop_sheet(copies);
    for (size_t i = 0; i < BACKDROPS; i++)
        if (copies->backdrops[i].page)
            fanfold_pool_unref(copies->backdrops[i].page->pool);
    modify_free(copies->modify);
    g_free(copies);
}

/* ---- Dressing ---- */

static void add_backdrop(struct fanfold_page *page, const struct backdrop *backdrop)
{
    const struct fanfold_page *overlay = backdrop->page;
    struct fanfold_item *item = fanfold_page_add_overlay(page, overlay);
    /* Drawing tools seldom store a picture's true resolution, so it is taken as the whole form. */
    float scale = backdrop->is_picture
                      ? MIN(page->width / overlay->width, page->height / overlay->height)
                      : 1;

    item->width = overlay->width * scale;
    item->height = overlay->height * scale;
}

static bool is_bare(const struct copies *copies)
{
    return !copies->backdrops[FORMS_OVERLAY].page && !copies->backdrops[FLASH].page &&
           !copies->modify && !copies->pass.copy_mark;
}

/* A new page. The original is not changed: a device may be reading it already. */
static struct fanfold_page *dress(struct copies *copies, const struct fanfold_page *original,
                                  unsigned copy)
{
    struct fanfold_page *page = fanfold_page_new(original->width, original->height);
    struct fanfold_pool *pool = page->pool;

    *page = *original;
    page->pool = pool;
    page->items = page->last_item = NULL;
    fanfold_pool_keep(pool, original->pool);

    for (size_t i = 0; i < BACKDROPS; i++)
        if (copies->backdrops[i].page && copy <= copies->backdrops[i].last_copy)
            add_backdrop(page, &copies->backdrops[i]);
    for (const struct fanfold_item *item = original->items; item; item = item->next) {
        *fanfold_page_add_rule(page) = *item;
        page->last_item->next = NULL;
    }
    if (copies->modify)
        modify_apply(copies->modify, copy, page);
    marks_add_copy_mark(page, copies->pass.copy_mark);
    return page;
}

/* ---- Repeating ---- */

static size_t mark_originals(const struct originals *originals,
                             uint8_t restart[FANFOLD_MOST_RESTART_BYTES])
{
    return originals->formatter->mark ? originals->formatter->mark(originals->state, restart) : 0;
}

static enum fanfold_result fetch_side(struct copies *copies)
{
    const struct originals *originals = &copies->originals;
    enum fanfold_result result =
        originals->formatter->next_page(originals->state, &copies->sides[copies->side_count]);

    if (result == FANFOLD_OK)
        copies->side_count++;
    return result;
}

/* Both sides of a sheet are repeated together. With nothing to repeat, each is taken alone. */
static enum fanfold_result fetch_sheet(struct copies *copies)
{
    if (copies->pass.repeat == 1)
        return fetch_side(copies);

    copies->sheet_mark_size = mark_originals(&copies->originals, copies->sheet_mark);
    enum fanfold_result result = fetch_side(copies);
    if (result != FANFOLD_OK || copies->sides[0]->duplex == FANFOLD_SIMPLEX)
        return result;
    result = fetch_side(copies);
    return result == FANFOLD_END ? FANFOLD_OK : result;
}

enum fanfold_result copies_next_page(struct copies *copies, struct fanfold_page **page)
{
    const struct originals *originals = &copies->originals;

    if (copies->pass.repeat == 1 && (!page || is_bare(copies)))
        return originals->formatter->next_page(originals->state, page);

    enum fanfold_result result = copies->side_count > 0 ? FANFOLD_OK : fetch_sheet(copies);
    if (result != FANFOLD_OK)
        return result;

    const unsigned sides = copies->side_count > 1 ? 2 : 1;
    if (page)
        *page = dress(copies, copies->sides[copies->made % sides],
                      copies->pass.copy + copies->made / sides);
    if (++copies->made >= sides * copies->pass.repeat)
        drop_sheet(copies);
    return FANFOLD_OK;
}

enum fanfold_result copies_begin(struct copies *copies, const struct fanfold_pass *pass,
                                 const void *restart, size_t restart_size)
{
    const struct originals *originals = &copies->originals;

    drop_sheet(copies);
    copies->pass = *pass;
    copies->pass.repeat = MAX(pass->repeat, 1);
    if (!copies->model->laser)
        copies->pass.copy_mark = 0;
    if (!restart)
        return originals->formatter->begin(originals->state, pass, NULL, 0);

    made_count made = 0;
    if (restart_size > sizeof made)
        memcpy(&made, restart, sizeof made);
    if (restart_size <= sizeof made || (made > 0 && copies->pass.repeat == 1))
        return fanfold_fail(FANFOLD_INVALID, "the restart point is not of this copy group");
    copies->made = made;
    return originals->formatter->begin(
        originals->state, pass, (const uint8_t *)restart + sizeof made, restart_size - sizeof made);
}

size_t copies_mark(struct copies *copies, uint8_t restart[FANFOLD_MOST_RESTART_BYTES])
{
    if (copies->side_count == 0)
        copies->sheet_mark_size = mark_originals(&copies->originals, copies->sheet_mark);
    if (copies->sheet_mark_size == 0)
        return 0;
    memcpy(restart, &copies->made, sizeof copies->made);
    memcpy(restart + sizeof copies->made, copies->sheet_mark, copies->sheet_mark_size);
    return sizeof copies->made + copies->sheet_mark_size;
}
