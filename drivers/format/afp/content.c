/* Draws the objects of a page, and the resources that they include. */
#include "drivers/format/afp/content.h"

#include "drivers/format/afp/ptoca.h"

#define MOST_INCLUSIONS 16
#define CURRENT_POSITION (-1)
#define FIELD_COST 64 /* so that there is an end even to including what draws nothing */

enum category {
    CATEGORY_SEGMENT = 0x5F,
    CATEGORY_OVERLAY = 0xDF
};

/* Fails if the resource is being drawn already. */
static bool enter(struct canvas *canvas, struct inclusion *inclusion,
                  const struct resource *resource, GError **error)
{
    unsigned depth = 0;

    for (const struct inclusion *at = canvas->inside; at; at = at->outer, depth++)
        if (at->resource == resource)
            return fail(error, FANFOLD_BAD_DATA, "%s includes itself", resource->label);
    if (depth == MOST_INCLUSIONS)
        return fail(error, FANFOLD_LIMIT, "resources include one another more than %d deep",
                    MOST_INCLUSIONS);
    *inclusion = (struct inclusion){resource, canvas->inside};
    canvas->inside = inclusion;
    return true;
}

static bool draw_all(const struct site *site, struct span fields, GError **error)
{
    for (struct span part; span_next(&fields, &part);)
        if (!content_draw(site, part, error))
            return false;
    return true;
}

bool content_draw_page(const struct canvas *canvas, struct span object, GError **error)
{
    g_auto(Environment) environment = {0};
    g_autoptr(Scope) own = NULL;
    struct site site = {.page = *canvas, .environment = &environment};
    const struct field *group = span_find(object, FIELD_BRG);
    struct span resources;

    if (!environment_read(object, &environment, error))
        return false;
    if (group && span_next(&(struct span){group, object.end}, &resources)) {
        site.page.scope = own = scope_inside(canvas->scope, resources, NULL, 0, error);
        if (!own)
            return false;
    }
    site.here = site.page;
    return draw_all(&site, span_inside(object), error);
}

static void add_to_key(GChecksum *sum, const struct fanfold_item *item)
{
    const float numbers[] = {item->kind,        item->flags,  item->x,      item->y,
                             item->width,       item->height, item->colour, item->angle,
                             item->length,      item->size,   item->pitch,  item->spacing,
                             item->word_spacing};
    const char *key = item->kind == FANFOLD_ITEM_TEXT      ? item->font->key
                      : item->kind == FANFOLD_ITEM_IMAGE   ? item->image->key
                      : item->kind == FANFOLD_ITEM_OVERLAY ? item->overlay->key
                                                           : "";

    g_checksum_update(sum, (const uint8_t *)numbers, sizeof numbers);
    g_checksum_update(sum, (const uint8_t *)&item->trim, sizeof item->trim);
    g_checksum_update(sum, (const uint8_t *)key, (gssize)strlen(key) + 1);
    g_checksum_update(sum, (const uint8_t *)item->text, item->length);
    if (item->codes)
        g_checksum_update(sum, item->codes, g_utf8_strlen(item->text, item->length));
}

/* From what was drawn, since the same fields draw something else with other fonts or segments. */
static void give_key(struct fanfold_page *page)
{
    g_autoptr(GChecksum) sum = g_checksum_new(G_CHECKSUM_SHA256);
    const float size[] = {page->width, page->height};

    g_checksum_update(sum, (const uint8_t *)size, sizeof size);
    for (const struct fanfold_item *item = page->items; item; item = item->next)
        add_to_key(sum, item);

    const char *key = g_checksum_get_string(sum);
    page->key = fanfold_pool_copy(page->pool, key, strlen(key));
}

static bool fill_overlay(struct overlay *overlay, const struct canvas *canvas,
                         const struct resource *resource, GError **error)
{
    struct fanfold_page *page = overlay->page;
    struct point size;

    if (resource->file) {
        g_auto(Environment) environment;
        environment_init(&environment, 0, 0);
        if (!data_object_draw_file(&(struct site){*canvas, *canvas, &environment}, resource, NULL,
                                   &size, error))
            return false;
        overlay->is_image = page->items->image->format != FANFOLD_IMAGE_PDF;
    } else {
        struct measures measures;
        if (!environment_size(resource->object, &measures, error) ||
            !content_draw_page(canvas, resource->object, error))
            return false;
        size = (struct point){measures.width, measures.height};
    }
    page->width = size.x;
    page->height = size.y;
    give_key(page);
    return true;
}

const struct overlay *content_overlay(const struct canvas *canvas, const char *name, GError **error)
{
    g_autofree char *key = g_strconcat("overlay ", name, NULL);
    struct overlay *overlay = scope_recall(canvas->scope, key, strlen(key));
    if (overlay)
        return overlay;

    const struct resource *resource = scope_find(canvas->scope, RESOURCE_OVERLAY, name, error);
    struct canvas own = {.scope = canvas->scope, .inside = canvas->inside};
    struct inclusion inclusion;
    if (!resource || !enter(&own, &inclusion, resource, error))
        return NULL;

    own.page = fanfold_page_new(0, 0);
    pool_guard struct fanfold_pool *pool = own.page->pool;
    overlay = pool_zeroed(pool, sizeof *overlay);
    overlay->page = own.page;
    overlay->notes = own.notes = notes_new();
    own.cost = &overlay->cost;
    fanfold_pool_on_free(pool, (GDestroyNotify)notes_free, overlay->notes);
    if (!fill_overlay(overlay, &own, resource, error)) {
        resource_blame(resource, error);
        return NULL;
    }
    scope_remember(canvas->scope, key, strlen(key), overlay, g_steal_pointer(&pool), overlay->cost);
    return overlay;
}

bool content_draw_overlay(const struct canvas *canvas, const char *name, GError **error)
{
    const struct overlay *overlay = content_overlay(canvas, name, error);
    if (!overlay)
        return false;

    struct fanfold_item *item = fanfold_page_add_overlay(canvas->page, overlay->page);
    item->width = overlay->page->width;
    item->height = overlay->page->height;
    canvas_place(canvas, item, 0, 0);
    notes_merge(canvas->notes, overlay->notes);
    *canvas->cost += overlay->cost;
    return true;
}

/* `*inner` is the site for the resource's own objects. */
static const struct resource *open_resource(const struct site *site, enum resource_kind kind,
                                            const char *name, struct site *inner,
                                            struct inclusion *inclusion, GError **error)
{
    const struct resource *resource = scope_find(site->page.scope, kind, name, error);

    *inner = *site;
    inner->lasting = true;
    if (!resource || !enter(&inner->page, inclusion, resource, error))
        return NULL;
    inner->here.inside = inner->page.inside;
    return resource;
}

bool content_draw_segment(const struct site *site, const char *name, GError **error)
{
    struct site inner;
    struct inclusion inclusion;
    const struct resource *resource =
        open_resource(site, RESOURCE_SEGMENT, name, &inner, &inclusion, error);

    return resource && (draw_all(&inner, span_inside(resource->object), error) ||
                        resource_blame(resource, error));
}

static bool draw_by_category(const struct site *site, uint8_t category, const uint8_t *name,
                             struct point offset, unsigned angle, GError **error)
{
    const struct measures *page = &site->environment->page;
    struct site there = *site;

    there.here = canvas_at(&site->here, offset.x * page->unit_x, offset.y * page->unit_y, angle);
    if (category == CATEGORY_SEGMENT)
        return content_draw_segment(&there, name_at(name).text, error);
    return content_draw_overlay(&there.here, name_at(name).text, error);
}

bool content_draw_named(const struct site *site, struct parts triplets, GError **error)
{
    for (const uint8_t *triplet; (triplet = triplet_next(&triplets, 0x6C, 17));) {
        struct point offset = {(float)s24(triplet + 11), (float)s24(triplet + 14)};
        unsigned angle = triplet[0] >= 19 ? angle_at(triplet + 17) : 0;

        if (!draw_by_category(site, triplet[2], triplet + 3, offset, angle, error))
            return false;
    }
    return true;
}

/* An IPO or IPS counts from the origin of the page, unless it asks for the current position. */
static bool include_resource(const struct site *site, const struct field *field, GError **error)
{
    const struct measures *page = &site->environment->page;
    struct point here = canvas_locate(&site->page, &site->here);
    int32_t x = s24(field->data + 8), y = s24(field->data + 11);
    struct point offset = {x == CURRENT_POSITION ? here.x / page->unit_x : (float)x,
                           y == CURRENT_POSITION ? here.y / page->unit_y : (float)y};
    bool is_overlay = field->id == FIELD_IPO;
    struct site from_page = *site;

    from_page.here = site->page;
    return draw_by_category(
        &from_page, is_overlay ? CATEGORY_OVERLAY : CATEGORY_SEGMENT, field->data, offset,
        is_overlay && field->length >= 16 ? angle_at(field->data + 14) : 0, error);
}

static bool draw_included(const struct site *site, const struct resource *resource,
                          const struct field *include, GError **error)
{
    struct span objects = resource->object;
    struct point size;

    if (resource->file)
        return data_object_draw_file(site, resource, include, &size, error);
    if (resource->kind == RESOURCE_SEGMENT)
        objects = span_inside(objects);
    for (struct span part; span_next(&objects, &part);)
        if (data_object_is(part.first) ? !data_object_draw(site, part, include, error)
                                       : !content_draw(site, part, error))
            return false;
    return true;
}

static bool include_object(const struct site *site, const struct field *field, GError **error)
{
    enum {
        CATEGORY = 9,
        TRIPLETS = 27
    };
    g_autofree char *longer = triplet_name(field_parts(field, TRIPLETS), 0x01);
    struct name name = field_name(field);
    enum resource_kind kind =
        field->data[CATEGORY] == CATEGORY_SEGMENT ? RESOURCE_SEGMENT : RESOURCE_OBJECT;
    struct site inner;
    struct inclusion inclusion;
    const struct resource *resource =
        open_resource(site, kind, longer ? longer : name.text, &inner, &inclusion, error);

    return resource &&
           (draw_included(&inner, resource, field, error) || resource_blame(resource, error));
}

static bool include(const struct site *site, const struct field *field, GError **error)
{
    bool is_object = field->id == FIELD_IOB;

    if (!field_holds(field, is_object ? 27 : 14, error))
        return false;
    if (is_object ? include_object(site, field, error) : include_resource(site, field, error))
        return canvas_charge(&site->page, 0, field, error);
    field_blame(field, error);
    return false;
}

bool content_draw(const struct site *site, struct span part, GError **error)
{
    const struct field *field = part.first;

    if (!canvas_charge(&site->page, FIELD_COST * (size_t)(part.end - part.first), field, error))
        return false;
    if (data_object_is(field))
        return data_object_draw(site, part, NULL, error);

    switch (field->id) {
    case FIELD_BPT:
    case FIELD_PTX:
        return ptoca_draw(site->lasting ? &site->here : &site->page, site->environment, part,
                          error);
    case FIELD_IPO:
    case FIELD_IPS:
    case FIELD_IOB:
        return include(site, field, error);
    case FIELD_BAG:
    case FIELD_BRG:
    case FIELD_GROUP:
    case FIELD_LLE:
    case FIELD_NOP:
    case FIELD_TLE:
        return true;
    default: {
        g_autofree char *name = field_acronym(field->id);
        notes_add(site->page.notes, field->record, 1, "the structured field %s is not drawn", name);
        return true;
    }
    }
}
