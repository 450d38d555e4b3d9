/* Draws a logical page: page-mode fields, records by their LNDs, or a proof. */
#include "drivers/format/afp/leaf.h"

#include "drivers/format/afp/compositor.h"
#include "drivers/format/afp/content.h"
#include "lib/bytes.h"

#define SHIFT_OUT 0x0E
#define PROOF_MARGIN 36

/* A page of line data that is being drawn. */
struct lines {
    const struct leaf *leaf;
    const struct canvas *canvas;
    const struct side *side;
    struct compositor setter;
    GError **error;
};

struct leaf *leaf_new(void)
{
    struct leaf *leaf = g_new0(struct leaf, 1);

    leaf->fields = bundle_new();
    return leaf;
}

void leaf_free(struct leaf *leaf)
{
    if (!leaf)
        return;
    if (leaf->medium)
        fanfold_pool_unref(leaf->medium->pool);
    if (leaf->pagedef)
        fanfold_pool_unref(leaf->pagedef->pool);
    g_clear_pointer(&leaf->after, g_bytes_unref);
    scope_unref(leaf->scope);
    bundle_free(leaf->fields);
    g_free(leaf);
}

static struct site site_here(const struct lines *lines)
{
    const struct compositor *setter = &lines->setter;
    struct site site = {*lines->canvas, *lines->canvas, &lines->leaf->map->environment};
    struct point at = canvas_point(&setter->axes, setter->i, setter->b * setter->b_sign);

    site.here.x = at.x;
    site.here.y = at.y;
    return site;
}

static bool choose_font(struct lines *lines, const struct lnd *lnd, const struct field *record)
{
    const GArray *fonts = lines->leaf->map->environment.fonts;
    size_t trc = record->place.trc;

    if (lnd->flags & LND_SETS_FONT)
        return compositor_select(&lines->setter, lnd->font, lines->error);
    if (trc >= fonts->len) {
        notes_add(lines->canvas->notes, record->record, 1,
                  "records whose TRC is past the last font print in the first");
        trc = 0;
    }
    return compositor_use(&lines->setter, &g_array_index(fonts, struct mapped_font, trc).request,
                          lines->error);
}

/* A record goes through the font's own code page, as on the mainframe, unless it is in another
 * family of codes, such as a UTF-8 file for a font that is laid out for EBCDIC. */
static bool show_record(struct lines *lines, struct parts text)
{
    const struct shelf *shelf = scope_shelf(lines->leaf->scope);
    const struct font *font = lines->setter.font;
    bool ebcdic = codepage_is_ebcdic(shelf->codepage);

    if (text.left == 0)
        return true;
    if (font->coding == FONT_SINGLE_BYTE && !shelf->is_utf8 &&
        (font->space == EBCDIC_BLANK) == ebcdic && !memchr(text.at, SHIFT_OUT, text.left))
        return compositor_show(&lines->setter, text.at, text.left, lines->error);
    return compositor_show_coded(&lines->setter, shelf->codepage, text.at, text.left, lines->error);
}

/* Whether the LND makes a bar code of its data, which is then no text. */
static bool note_extras(const struct lines *lines, const struct lnd *lnd,
                        const struct field *record)
{
    static const struct {
        uint8_t triplet;
        const char *what;
    } extras[] = {{0x7E, "a graphic"}, {0x22, "an object"}, {0x69, "a bar code"}};

    for (size_t i = 0; i < G_N_ELEMENTS(extras); i++)
        if (triplet_find(lnd->triplets, extras[i].triplet, 2))
            notes_add(lines->canvas->notes, record->record, 1,
                      "%s of the page definition is not drawn", extras[i].what);
    return triplet_find(lnd->triplets, 0x69, 2) != NULL;
}

static bool draw_by_lnd(struct lines *lines, const struct lnd *lnd, const struct field *record)
{
    const struct leaf *leaf = lines->leaf;
    struct compositor *setter = &lines->setter;
    struct site site = site_here(lines);

    if ((lnd->flags & LND_INCLUDES) && !content_draw_named(&site, lnd->triplets, lines->error)) {
        field_blame(record, lines->error);
        return false;
    }
    if ((lnd->flags & LND_TESTS) || note_extras(lines, lnd, record))
        return true;

    setter->colour = lnd->colour;
    setter->hidden = (lnd->flags & LND_SUPPRESSIBLE) &&
                     medium_hides(leaf->medium, lines->side, &lnd->suppression);
    if (!choose_font(lines, lnd, record))
        return false;
    if (lnd->flags & LND_FIXED_TEXT) {
        struct parts text = record_columns(leaf->map->fixed_text, false, lnd->start, lnd->length);
        return compositor_show(setter, text.at, text.left, lines->error);
    }
    return show_record(lines,
                       record_columns(field_parts(record, 0), scope_shelf(leaf->scope)->is_utf8,
                                      lnd->start, lnd->length));
}

static void go_to_lnd(struct compositor *setter, const struct lnd *lnd)
{
    compositor_orient(setter, lnd->i_angle, lnd->b_angle);
    if (lnd->flags & LND_SETS_I)
        setter->i = lnd->i;
    if (lnd->flags & LND_RELATIVE)
        setter->b += lnd->b;
    else if (lnd->flags & LND_SETS_B)
        setter->b = lnd->b;
}

static bool draw_part(struct lines *lines, struct span part)
{
    const struct field *field = part.first;
    const struct lnd *lnds = lines->leaf->map->lnds, *lnd = &lnds[field->place.lnd];

    lines->setter.field = field;
    lines->setter.i = 0;
    go_to_lnd(&lines->setter, lnd);
    lines->setter.b = field->place.baseline;
    if (field->id != FIELD_LINE) {
        struct site site = site_here(lines);
        return content_draw(&site, part, lines->error);
    }

    if (field->place.bad_control)
        notes_add(lines->canvas->notes, field->record, 1,
                  "records with an unknown carriage control are single spaced");
    while (draw_by_lnd(lines, lnd, field)) {
        if (lnd->next_reuse == 0)
            return true;
        lnd = &lnds[lnd->next_reuse];
        go_to_lnd(&lines->setter, lnd);
        if (!canvas_charge(lines->canvas, sizeof *lnd, field, lines->error))
            return false;
    }
    return false;
}

static bool draw_proof(const struct resource *resource, const struct canvas *canvas, GError **error)
{
    g_auto(Environment) environment;

    environment_init(&environment, canvas->page->width, canvas->page->height);
    if (resource->kind == RESOURCE_OVERLAY)
        return content_draw_overlay(canvas, resource->name, error);

    struct canvas inset = canvas_at(canvas, PROOF_MARGIN, PROOF_MARGIN, 0);
    return content_draw_segment(&(struct site){inset, inset, &environment}, resource->name, error);
}

bool leaf_draw(const struct leaf *leaf, const struct canvas *canvas, const struct side *side,
               GError **error)
{
    struct span rest = bundle_span(leaf->fields);
    struct lines lines = {leaf, canvas, side, .error = error};

    if (leaf->proof)
        return draw_proof(leaf->proof, canvas, error);
    if (leaf->map)
        compositor_init(&lines.setter, canvas, &leaf->map->environment);
    for (struct span part; span_next(&rest, &part);) {
        if (part.first->id == FIELD_BPG)
            return content_draw_page(canvas, part, error);
        if (leaf->map && part.first->place.lnd > 0 && !draw_part(&lines, part))
            return false;
    }
    return true;
}

static char *title_of(const struct field *field)
{
    if (field->id == FIELD_GROUP) {
        char *name = triplet_name(field_parts(field, 8), 0x01);
        return name ? name : g_strdup(field_name(field).text);
    }

    g_autofree char *name = triplet_name(field_parts(field, 0), 0x0B);
    const uint8_t *triplet = triplet_find(field_parts(field, 0), 0x36, 4);
    g_autofree char *value = triplet ? name_long(triplet + 4, triplet[0] - 4) : g_strdup("");
    return g_strconcat(name ? name : "", name && value[0] ? ": " : "", value, NULL);
}

void leaf_mark(const struct leaf *leaf, const struct canvas *canvas)
{
    bool in_page = false;

    SPAN_EACH(field, bundle_span(leaf->fields)) {
        in_page |= field->id == FIELD_BPG;
        if (field->id != FIELD_GROUP && field->id != FIELD_TLE)
            continue;

        g_autofree char *title = title_of(field);
        struct fanfold_item *item =
            fanfold_page_add_bookmark(canvas->page, title[0] ? title : "Page group");
        item->level = in_page ? leaf->level : field->place.level;
        canvas_place(canvas, item, 0, 0);
    }
}
