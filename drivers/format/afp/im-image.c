/* Reads IM images into pictures. */
#include "drivers/format/afp/im-image.h"

#include "drivers/format/afp/colour.h"

#define DEFAULT 0xFFFF
#define DOUBLED 2000

struct image {
    struct picture *picture;
    struct point origin, dot;
    uint32_t cell_width, cell_height; /* the defaults */
    uint32_t colour;
};

/* In image points. */
struct cell {
    const struct field *field;
    uint32_t x, y;
    uint32_t width, height;
    uint32_t fill_width, fill_height;
};

static void tile(uint8_t *mask, const struct cell *cell, const uint8_t *bits, size_t row_bits)
{
    size_t row = (cell->fill_width + 7) / 8;

    for (size_t y = 0; y < cell->fill_height; y++) {
        if (y >= cell->height) {
            memcpy(mask + y * row, mask + (y - cell->height) * row, row);
            continue;
        }
        for (size_t x = 0; x < cell->fill_width; x += cell->width)
            bits_copy(mask + y * row, x, bits, y * row_bits,
                      MIN(cell->width, cell->fill_width - x));
    }
}

/* `rasters` are the fields that follow the cell's ICP, or all those of a simple image. */
static bool add_cell(struct image *image, const struct cell *cell, struct span rasters,
                     GError **error)
{
    g_autoptr(GByteArray) bits = span_join(rasters, FIELD_IRD);
    uint64_t points = (uint64_t)cell->width * cell->height;
    size_t padded_row = (cell->width + 7) / 8;

    if (points == 0 || cell->fill_width == 0 || cell->fill_height == 0)
        return true;
    if (!picture_has_room(image->picture, cell->field, cell->fill_width, cell->fill_height, 1,
                          error))
        return false;
    if (points > (uint64_t)bits->len * 8)
        return field_fail(cell->field, error,
                          "the image claims %u by %u points, but has only %u bytes of data",
                          cell->width, cell->height, bits->len);

    /* Only the whole is padded to a byte, but some programs pad each row. */
    size_t row_bits = bits->len == padded_row * cell->height && bits->len > (points + 7) / 8
                          ? padded_row * 8
                          : cell->width;
    size_t size = (size_t)(cell->fill_width + 7) / 8 * cell->fill_height;
    g_autofree uint8_t *mask = g_malloc0(size);
    tile(mask, cell, bits->data, row_bits);

    struct samples samples = {FANFOLD_IMAGE_MASK, cell->fill_width, cell->fill_height, mask, size};
    struct area area = {image->origin.x + (float)cell->x * image->dot.x,
                        image->origin.y + (float)cell->y * image->dot.y,
                        (float)cell->fill_width * image->dot.x,
                        (float)cell->fill_height * image->dot.y};
    picture_add(image->picture, &samples, area)->colour = image->colour;
    image->picture->width = MAX(image->picture->width, area.x + area.width);
    image->picture->height = MAX(image->picture->height, area.y + area.height);
    return true;
}

static uint32_t given_or(const uint8_t *at, uint32_t otherwise)
{
    return u16(at) == DEFAULT ? otherwise : u16(at);
}

static bool add_cells(struct image *image, struct span object, GError **error)
{
    SPAN_EACH(field, object) {
        if (field->id != FIELD_ICP)
            continue;
        if (!field_holds(field, 12, error))
            return false;

        struct cell cell = {field, u16(field->data), u16(field->data + 2),
                            given_or(field->data + 4, image->cell_width),
                            given_or(field->data + 6, image->cell_height)};
        cell.fill_width = given_or(field->data + 8, cell.width);
        cell.fill_height = given_or(field->data + 10, cell.height);

        const struct field *next = span_find((struct span){field + 1, object.end}, FIELD_ICP);
        if (!add_cell(image, &cell, (struct span){field, next ? next : object.end}, error))
            return false;
    }
    return true;
}

static bool read_image(struct picture *picture, struct span object, GError **error)
{
    const struct field *control = span_need(object, FIELD_IOC, 6, error);
    const struct field *input = control ? span_need(object, FIELD_IID, 22, error) : NULL;
    if (!input)
        return false;

    const uint8_t *data = input->data;
    struct image image = {
        .picture = picture,
        .dot = {unit_size(data[12], u16(data + 14)), unit_size(data[13], u16(data + 16))},
        .cell_width = input->length >= 32 ? u16(data + 28) : 0,
        .cell_height = input->length >= 32 ? u16(data + 30) : 0,
        .colour = input->length >= 36 ? colour_named(u16(data + 34)) : 0,
    };
    if (image.dot.x == 0 || image.dot.y == 0)
        return field_fail(input, error, "its units of measure are not valid");
    image.origin = (struct point){(float)s24(control->data) * image.dot.x,
                                  (float)s24(control->data + 3) * image.dot.y};
    if (control->length >= 22 && u16(control->data + 18) == DOUBLED)
        image.dot = (struct point){image.dot.x * 2, image.dot.y * 2};

    if (span_find(object, FIELD_ICP))
        return add_cells(&image, object, error);

    uint32_t width = u16(data + 18), height = u16(data + 20);
    return add_cell(&image, &(struct cell){input, 0, 0, width, height, width, height}, object,
                    error);
}

struct picture *im_image_read(struct span object, GError **error)
{
    g_autoptr(Picture) picture = picture_new();

    return read_image(picture, object, error) ? g_steal_pointer(&picture) : NULL;
}
