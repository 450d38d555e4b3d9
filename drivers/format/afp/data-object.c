/* Finds an object's area, and has its picture drawn there. */
#include "drivers/format/afp/data-object.h"

#include "drivers/format/afp/colour.h"
#include "drivers/format/afp/im-image.h"
#include "drivers/format/afp/ioca.h"
#include "drivers/format/afp/picture-file.h"

#define OBJECTS_OWN (-1)
#define FROM_PAGE_ORIGIN 0x01
#define IOB_TRIPLETS 27

struct placing {
    struct frame frame;
    struct point origin, unit; /* `unit` is that of the area's size and the offset in it */
    unsigned angle;
    bool from_page;
};

bool data_object_is(const struct field *begin)
{
    return begin->id == FIELD_BII || begin->id == FIELD_BIM || begin->id == FIELD_BOC ||
           begin->id == FIELD_BGR || begin->id == FIELD_BBC;
}

static struct picture *read_container(struct span object, GError **error)
{
    g_autoptr(GByteArray) file = span_join(object, FIELD_OCD);
    struct picture *picture = picture_file_read(file->data, file->len, error);

    if (!picture)
        field_blame(object.first, error);
    return picture;
}

static struct picture *read_picture(struct span object, GBytes *file, GError **error)
{
    if (file)
        return picture_file_read(g_bytes_get_data(file, NULL), g_bytes_get_size(file), error);
    if (object.first->id == FIELD_BII)
        return im_image_read(object, error);
    if (object.first->id == FIELD_BIM)
        return ioca_read(object, error);
    if (object.first->id == FIELD_BOC)
        return read_container(object, error);

    struct picture *picture = picture_new();
    picture->left_out =
        object.first->id == FIELD_BGR ? "a graphics object (GOCA)" : "a bar code (BCOCA)";
    return picture;
}

/* With a reference for the caller. */
static struct picture *picture_of(const struct site *site, struct span object, GBytes *file,
                                  GError **error)
{
    const void *key[] = {NULL, file ? (const void *)file : object.first};
    struct picture *picture =
        site->lasting ? scope_recall(site->page.scope, key, sizeof key) : NULL;

    if (picture) {
        fanfold_pool_ref(picture->pool);
        return picture;
    }
    picture = read_picture(object, file, error);
    if (picture)
        *site->page.cost += picture->bytes;
    if (picture && site->lasting)
        scope_remember(site->page.scope, key, sizeof key, picture, fanfold_pool_ref(picture->pool),
                       picture->bytes);
    return picture;
}

static void read_triplets(struct placing *placing, struct parts triplets)
{
    const uint8_t *triplet;

    if ((triplet = triplet_find(triplets, 0x4B, 8)))
        placing->unit = (struct point){unit_size(triplet[2], u16(triplet + 4)),
                                       unit_size(triplet[3], u16(triplet + 6))};
    if ((triplet = triplet_find(triplets, 0x4C, 9))) {
        placing->frame.width = (float)u24(triplet + 3) * placing->unit.x;
        placing->frame.height = (float)u24(triplet + 6) * placing->unit.y;
    }
    if ((triplet = triplet_find(triplets, 0x04, 3)))
        placing->frame.mapping = triplet[2];
}

static void read_point(struct point *point, const uint8_t *at, struct point unit, bool optional)
{
    if (!optional || s24(at) != OBJECTS_OWN)
        point->x = (float)s24(at) * unit.x;
    if (!optional || s24(at + 3) != OBJECTS_OWN)
        point->y = (float)s24(at + 3) * unit.y;
}

static bool read_own_placing(struct placing *placing, struct span object, struct point page_unit,
                             GError **error)
{
    const struct field *position = span_find(object, FIELD_OBP);

    SPAN_EACH(field, object) {
        if (field->id == FIELD_OBD)
            read_triplets(placing, field_parts(field, 0));
        if (field->id == FIELD_MIO || field->id == FIELD_MCD)
            read_triplets(placing, field_parts(field, 2));
    }
    if (!position)
        return true;
    if (!field_holds(position, 19, error))
        return false;
    read_point(&placing->origin, position->data + 2, page_unit, false);
    read_point(&placing->frame.offset, position->data + 13, placing->unit, false);
    placing->angle = angle_at(position->data + 8);
    placing->from_page = position->length > 23 && position->data[23] == FROM_PAGE_ORIGIN;
    return true;
}

static void read_include(struct placing *placing, const struct field *include,
                         struct point page_unit)
{
    struct parts triplets = field_parts(include, IOB_TRIPLETS);
    const uint8_t *colour = triplet_find(triplets, 0x4E, 12);

    read_triplets(placing, triplets);
    read_point(&placing->origin, include->data + 10, page_unit, true);
    read_point(&placing->frame.offset, include->data + 20, placing->unit, true);
    if (u16(include->data + 16) != 0xFFFF)
        placing->angle = angle_at(include->data + 16);
    placing->from_page = include->data[26] == FROM_PAGE_ORIGIN;
    if (colour) {
        placing->frame.coloured = true;
        placing->frame.colour = colour_extended(colour + 2, colour[0] - 2);
    }
}

static bool draw(const struct site *site, const struct picture *picture, struct span object,
                 const struct field *include, const struct field *field, GError **error)
{
    const struct measures *page = &site->environment->page;
    const struct point page_unit = {page->unit_x, page->unit_y};
    struct placing placing = {.frame.mapping = MAP_FIT, .unit = page_unit};

    if (!read_own_placing(&placing, object, page_unit, error))
        return false;
    if (include)
        read_include(&placing, include, page_unit);

    struct canvas area = canvas_at(placing.from_page ? &site->page : &site->here, placing.origin.x,
                                   placing.origin.y, placing.angle);
    return picture_draw(picture, &area, &placing.frame, include ? include : field, error);
}

bool data_object_draw(const struct site *site, struct span object, const struct field *include,
                      GError **error)
{
    g_autoptr(Picture) picture = picture_of(site, object, NULL, error);

    return picture && draw(site, picture, object, include, object.first, error);
}

bool data_object_draw_file(const struct site *site, const struct resource *resource,
                           const struct field *include, struct point *size, GError **error)
{
    g_autoptr(Picture) picture = picture_of(site, resource->object, resource->file, error);

    if (!picture)
        return false;
    *size = (struct point){picture->width, picture->height};
    return draw(site, picture, resource->object, include, &(struct field){.id = FIELD_BOC}, error);
}
