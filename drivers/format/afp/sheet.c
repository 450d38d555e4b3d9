/* Sizes a sheet, and puts pages and overlays on its sides. */
#include "drivers/format/afp/sheet.h"

#include "drivers/format/afp/content.h"

#include <math.h>

#define SLACK 2.0F
#define ALL_PAGES 0xFF

/* Upright, in the order in which they are tried: letter, A4, the 3800's narrow forms, legal, its
 * wide form, ledger and A3. */
static const struct point papers[] = {{612, 792},  {595.28F, 841.89F}, {684, 792},
                                      {612, 864},  {612, 1008},        {792, 1071},
                                      {792, 1224}, {841.89F, 1190.55F}};

struct layout {
    struct point size; /* along the medium's own axes */
    unsigned columns, rows;
};

static const struct medium *medium_of(const struct sheet *sheet)
{
    return sheet->leaves[0]->medium;
}

void sheet_clear(struct sheet *sheet)
{
    for (size_t i = 0; i < sheet->count; i++)
        leaf_free(sheet->leaves[i]);
    *sheet = (struct sheet){0};
}

bool sheet_is_full(const struct sheet *sheet)
{
    return sheet->count > 0 && sheet->count >= medium_of(sheet)->capacity;
}

bool sheet_takes(const struct sheet *sheet, const struct leaf *leaf)
{
    return sheet->count == 0 ||
           (!leaf->new_sheet && leaf->medium == medium_of(sheet) && !leaf->proof);
}

void sheet_advance(struct sheet *sheet)
{
    const struct medium *medium = medium_of(sheet);

    sheet->back = !sheet->back && medium->duplex != FANFOLD_SIMPLEX;
    if (sheet->back || ++sheet->copy < medium->subgroups[sheet->subgroup].copies)
        return;
    sheet->copy = 0;
    if (++sheet->subgroup == medium->subgroup_count)
        sheet_clear(sheet);
}

/* The page in slot `index`, or NULL. */
static const struct leaf *leaf_in(const struct sheet *sheet, size_t index)
{
    const struct medium *medium = medium_of(sheet);
    size_t before = 0;

    for (size_t i = 0; i < index; i++)
        before += !medium->slots[i].constant;
    return medium->slots[index].constant || before >= sheet->count ? NULL : sheet->leaves[before];
}

static struct point larger(struct point one, struct point other)
{
    return (struct point){MAX(one.x, other.x), MAX(one.y, other.y)};
}

static struct point turned_like(struct point size, bool wide)
{
    return (size.x > size.y) == wide ? size : (struct point){size.y, size.x};
}

static bool holds(struct point outer, struct point inner)
{
    return inner.x < outer.x + SLACK && inner.y < outer.y + SLACK;
}

static bool is_paper(struct point size)
{
    size = turned_like(size, false);
    for (size_t i = 0; i < G_N_ELEMENTS(papers); i++)
        if (holds(papers[i], size) && holds(size, papers[i]))
            return true;
    return false;
}

static struct point paper_for(struct point need)
{
    for (size_t i = 0; i < G_N_ELEMENTS(papers); i++)
        if (holds(turned_like(papers[i], need.x > need.y), need))
            return turned_like(papers[i], need.x > need.y);
    return (struct point){MIN(need.x, PAGE_MOST_POINTS), MIN(need.y, PAGE_MOST_POINTS)};
}

/* The largest page, and how far any reaches in its partition. */
static void measure_pages(const struct sheet *sheet, struct point *page, struct point *reach)
{
    const struct medium *medium = medium_of(sheet);

    for (size_t i = 0; i < medium->slot_count; i++) {
        const struct slot *slot = &medium->slots[i];
        const struct leaf *leaf = leaf_in(sheet, i) ? leaf_in(sheet, i) : sheet->leaves[0];
        const struct canvas placed = {.x = slot->x, .y = slot->y, .angle = slot->angle};
        struct point corner = canvas_point(&placed, leaf->width, leaf->height);

        *page = larger(*page, (struct point){fabsf(corner.x - slot->x), fabsf(corner.y - slot->y)});
        *reach = larger(*reach, larger(corner, (struct point){slot->x, slot->y}));
    }
}

static bool measure_overlays(const struct sheet *sheet, const struct canvas *canvas,
                             struct point *reach, GError **error)
{
    const struct subgroup *subgroup = &medium_of(sheet)->subgroups[sheet->subgroup];

    for (size_t back = 0; back < 2; back++) {
        for (size_t i = 0; i < subgroup->sides[back]->overlay_count; i++) {
            const struct overlay *overlay =
                content_overlay(canvas, subgroup->sides[back]->overlays[i].text, error);
            if (!overlay)
                return false;
            *reach = larger(*reach, (struct point){overlay->page->width, overlay->page->height});
        }
    }
    return true;
}

/* Partitions stand side by side, or one under the other. */
static void divide(struct layout *layout, unsigned n_up, bool side_by_side)
{
    layout->columns = n_up == 4 ? 2 : side_by_side ? n_up : 1;
    layout->rows = n_up / layout->columns;
}

/* AFP leaves the paper to the printer. Here it is the page itself, or else the first of the usual
 * sizes that has room for everything. */
static bool lay_out(const struct sheet *sheet, const struct canvas *canvas, struct point given,
                    struct layout *layout, GError **error)
{
    const struct medium *medium = medium_of(sheet);
    struct point page = {0}, reach = {0}, overlays = {0};

    if (given.x == 0 || given.y == 0)
        given = (struct point){medium->measures.width, medium->measures.height};
    if (given.x > 0 && given.y > 0) {
        /* Two upright pages lie side by side on a sheet that is turned, and the reverse. */
        bool halved = medium->n_up == 2 || medium->n_up == 3;

        layout->size = medium->wide || halved ? turned_like(given, medium->wide != halved) : given;
        divide(layout, medium->n_up, layout->size.x > layout->size.y);
        return true;
    }

    measure_pages(sheet, &page, &reach);
    if (!measure_overlays(sheet, canvas, &overlays, error))
        return false;
    divide(layout, medium->n_up, page.x <= page.y);
    if (medium->n_up == 1 && page.x > 0 && holds(page, overlays) &&
        (holds(page, reach) || is_paper(page)))
        layout->size = page;
    else
        layout->size = paper_for(larger(overlays, (struct point){reach.x * (float)layout->columns,
                                                                 reach.y * (float)layout->rows}));
    return true;
}

/* The overlays that a PMC gives the page. */
static bool draw_modification(const struct medium *medium, const struct field *field,
                              const struct canvas *canvas, GError **error)
{
    const uint8_t *units = triplet_find(field_parts(field, 2), 0x4B, 8);
    g_auto(Environment) environment;

    environment_init(&environment, canvas->page->width, canvas->page->height);
    environment.page.unit_x = units ? unit_size(units[2], u16(units + 4)) : medium->measures.unit_x;
    environment.page.unit_y = units ? unit_size(units[3], u16(units + 6)) : medium->measures.unit_y;
    return content_draw_named(&(struct site){*canvas, *canvas, &environment}, field_parts(field, 2),
                              error);
}

static bool draw_modifications(const struct medium *medium, const struct slot *slot,
                               const struct canvas *canvas, GError **error)
{
    SPAN_EACH(field, medium->fields)
        if (field->id == FIELD_PMC && field->length > 0 &&
            (field->data[0] == slot->modification || field->data[0] == ALL_PAGES) &&
            !draw_modification(medium, field, canvas, error))
            return false;
    return true;
}

static bool blame_medium(const struct sheet *sheet, GError **error)
{
    const struct medium *medium = medium_of(sheet);

    g_prefix_error(error, "medium map %s of %s: ", medium->name.text, medium->label);
    return false;
}

static bool draw_slot(const struct sheet *sheet, size_t index, const struct layout *layout,
                      const struct canvas *whole, const struct side *side, GError **error)
{
    const struct medium *medium = medium_of(sheet);
    const struct slot *slot = &medium->slots[index];
    const struct leaf *leaf = leaf_in(sheet, index);
    unsigned column = slot->partition % layout->columns, row = slot->partition / layout->columns;
    struct canvas canvas =
        canvas_at(whole, layout->size.x * (float)column / (float)layout->columns + slot->x,
                  layout->size.y * (float)row / (float)layout->rows + slot->y, slot->angle);

    if (leaf)
        canvas.scope = leaf->scope;
    if ((leaf || slot->constant) && !draw_modifications(medium, slot, &canvas, error))
        return blame_medium(sheet, error);
    if (leaf && sheet->subgroup == 0 && sheet->copy == 0)
        leaf_mark(leaf, &canvas);
    return !leaf || side->constant || leaf_draw(leaf, &canvas, side, error);
}

static bool draw_side(const struct sheet *sheet, struct canvas *canvas, struct point size,
                      GError **error)
{
    const struct medium *medium = medium_of(sheet);
    const struct side *side = medium->subgroups[sheet->subgroup].sides[sheet->back];
    struct fanfold_page *page = canvas->page;
    struct layout layout;

    if (!lay_out(sheet, canvas, size, &layout, error))
        return blame_medium(sheet, error);
    page->width = medium->read_turned ? layout.size.y : layout.size.x;
    page->height = medium->read_turned ? layout.size.x : layout.size.y;
    page->duplex = medium->duplex;
    page->back = sheet->back;
    page->tray = side->tray;
    if (medium->read_turned)
        *canvas = canvas_at(canvas, 0, page->height, 270);

    for (size_t i = 0; i < side->overlay_count; i++)
        if (!content_draw_overlay(canvas, side->overlays[i].text, error))
            return blame_medium(sheet, error);
    canvas->hidden = side->hidden;
    for (size_t i = 0; i < medium->slot_count; i++)
        if (medium->slots[i].back == sheet->back &&
            !draw_slot(sheet, i, &layout, canvas, side, error))
            return false;
    return true;
}

struct fanfold_page *sheet_draw(const struct sheet *sheet, struct point size, struct notes *notes,
                                GError **error)
{
    size_t cost = 0;
    struct canvas canvas = {.page = fanfold_page_new(0, 0),
                            .scope = sheet->leaves[0]->scope,
                            .notes = notes,
                            .cost = &cost,
                            .is_side = true};

    for (size_t i = 0; i < sheet->count; i++)
        scope_trim(sheet->leaves[i]->scope);
    if (draw_side(sheet, &canvas, size, error))
        return canvas.page;
    fanfold_pool_unref(canvas.page->pool);
    return NULL;
}
