#include "drivers/format/afp/picture.h"

#include <math.h>

/* An area is often a point or so smaller than its image, from rounding. */
#define TRIM_SLACK 0.75F

struct picture *picture_new(void)
{
    struct fanfold_pool *pool = fanfold_pool_new();
    struct picture *picture = pool_zeroed(pool, sizeof *picture);

    picture->pool = pool;
    return picture;
}

void picture_free(struct picture *picture)
{
    fanfold_pool_unref(picture->pool);
}

static const struct fanfold_image *image_of(struct fanfold_pool *pool,
                                            const struct samples *samples)
{
    g_autofree char *hash =
        g_compute_checksum_for_data(G_CHECKSUM_SHA256, samples->data, samples->size);
    g_autofree char *key =
        g_strdup_printf("%s-%d-%u-%u", hash, samples->format, samples->width, samples->height);
    struct fanfold_image *image = fanfold_image_new(pool, key);

    image->format = samples->format;
    image->width = samples->width;
    image->height = samples->height;
    image->data = fanfold_pool_copy(pool, samples->data, samples->size);
    image->size = samples->size;
    return image;
}

struct piece *picture_add(struct picture *picture, const struct samples *samples, struct area area)
{
    struct piece *piece = pool_zeroed(picture->pool, sizeof *piece);

    piece->image = samples ? image_of(picture->pool, samples) : NULL;
    piece->area = area;
    *(picture->last ? &picture->last->next : &picture->pieces) = piece;
    picture->last = piece;
    picture->bytes += sizeof *piece + (samples ? samples->size : 0);
    return piece;
}

bool picture_has_room(const struct picture *picture, const struct field *field, uint32_t width,
                      uint32_t height, unsigned bits, GError **error)
{
    double bytes = ceil((double)width * bits / 8) * height;

    if (bytes + (double)picture->bytes > PICTURE_MOST_BYTES)
        return field_fail(
            field, error, "the image claims %u by %u points, which is %.0f MiB; the most is %d MiB",
            width, height, (bytes + (double)picture->bytes) / (1 << 20), PICTURE_MOST_BYTES >> 20);
    return true;
}

void bits_copy(uint8_t *to, size_t to_bit, const uint8_t *from, size_t from_bit, size_t count)
{
    size_t n = 0;

    if (to_bit % 8 == 0 && from_bit % 8 == 0) {
        memcpy(to + to_bit / 8, from + from_bit / 8, count / 8);
        n = count / 8 * 8;
    }
    for (; n < count; n++)
        if (from[(from_bit + n) / 8] & 0x80 >> (from_bit + n) % 8)
            to[(to_bit + n) / 8] |= 0x80 >> (to_bit + n) % 8;
}

/* 0 for an image that is compressed. */
static unsigned bits_per_point(const struct fanfold_image *image)
{
    static const unsigned bits[] = {[FANFOLD_IMAGE_MASK] = 1,
                                    [FANFOLD_IMAGE_GREY] = 8,
                                    [FANFOLD_IMAGE_RGB] = 24,
                                    [FANFOLD_IMAGE_CMYK] = 32};

    return image->format < G_N_ELEMENTS(bits) ? bits[image->format] : 0;
}

/* The part of an uncompressed image that lies in `kept`, or NULL if that is nothing. */
static const struct fanfold_image *cut(const struct canvas *canvas,
                                       const struct fanfold_image *image, struct area whole,
                                       struct area kept)
{
    size_t bits = bits_per_point(image);
    float across = (float)image->width / whole.width, down = (float)image->height / whole.height;
    uint32_t left = MIN(lroundf((kept.x - whole.x) * across), image->width);
    uint32_t top = MIN(lroundf((kept.y - whole.y) * down), image->height);
    uint32_t width = MIN(lroundf(kept.width * across), image->width - left);
    uint32_t height = MIN(lroundf(kept.height * down), image->height - top);
    size_t old_row = (image->width * bits + 7) / 8, row = (width * bits + 7) / 8;

    if (width == 0 || height == 0)
        return NULL;

    g_autofree uint8_t *data = g_malloc0(row * height);
    for (size_t y = 0; y < height; y++)
        bits_copy(data + y * row, 0, image->data + (top + y) * old_row, left * bits, width * bits);
    *canvas->cost += row * height;

    pool_guard struct fanfold_pool *pool = fanfold_pool_new();
    fanfold_pool_keep(canvas->page->pool, pool);
    return image_of(pool, &(struct samples){image->format, width, height, data, row * height});
}

/* False if nothing of the piece is left. */
static bool trim(const struct canvas *canvas, struct piece *piece, struct area limit,
                 const struct field *field)
{
    struct area whole = piece->area;
    struct area kept = {MAX(whole.x, 0), MAX(whole.y, 0)};

    kept.width = MIN(whole.x + whole.width, limit.width) - kept.x;
    kept.height = MIN(whole.y + whole.height, limit.height) - kept.y;
    if (kept.width <= 0 || kept.height <= 0)
        return false;
    if (whole.width - kept.width < TRIM_SLACK && whole.height - kept.height < TRIM_SLACK)
        return true;
    if (piece->image && bits_per_point(piece->image) == 0) {
        notes_add(canvas->notes, field->record, 1,
                  "a compressed image is larger than its area, and is not trimmed");
        return true;
    }
    piece->area = kept;
    return !piece->image || (piece->image = cut(canvas, piece->image, whole, kept)) != NULL;
}

/* Where the whole picture goes in an area of that size. */
static struct area map(const struct picture *picture, const struct frame *frame, struct area limit)
{
    float scale = frame->mapping == MAP_FIT
                      ? MIN(limit.width / picture->width, limit.height / picture->height)
                      : 1;
    float width = picture->width * scale, height = picture->height * scale;

    if (frame->mapping == MAP_FILL)
        return limit;
    if (frame->mapping == MAP_FIT || frame->mapping == MAP_CENTRE)
        return (struct area){(limit.width - width) / 2, (limit.height - height) / 2, width, height};
    return (struct area){frame->offset.x, frame->offset.y, width, height};
}

static void draw_piece(const struct canvas *canvas, const struct piece *piece)
{
    const struct area *area = &piece->area;
    struct fanfold_item *item = piece->image ? fanfold_page_add_image(canvas->page, piece->image)
                                             : fanfold_page_add_rule(canvas->page);

    item->width = area->width;
    item->height = area->height;
    item->colour = piece->colour;
    canvas_place(canvas, item, area->x, area->y);
}

bool picture_draw(const struct picture *picture, const struct canvas *canvas,
                  const struct frame *frame, const struct field *field, GError **error)
{
    if (picture->left_out)
        notes_add(canvas->notes, field->record, 1, "%s is not drawn", picture->left_out);
    if (picture->width <= 0 || picture->height <= 0)
        return true;

    struct area limit = {0, 0, frame->width > 0 ? frame->width : picture->width,
                         frame->height > 0 ? frame->height : picture->height};
    struct area to = map(picture, frame, limit);
    float across = to.width / picture->width, down = to.height / picture->height;
    bool trims = frame->mapping == MAP_TRIM || frame->mapping == MAP_CENTRE;

    if (frame->coloured)
        canvas_rule(canvas, 0, 0, limit.width, limit.height, frame->colour);
    for (const struct piece *given = picture->pieces; given; given = given->next) {
        struct piece piece = *given;

        piece.area = (struct area){to.x + piece.area.x * across, to.y + piece.area.y * down,
                                   piece.area.width * across, piece.area.height * down};
        if (!trims || trim(canvas, &piece, limit, field))
            draw_piece(canvas, &piece);
    }
    return canvas_charge(canvas, 0, field, error);
}
