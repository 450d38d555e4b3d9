/* Builds pictures, and maps them into their areas. */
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

/* The part of `whole` that lies within `limit`. Its size is 0 or less if there is none. */
static struct area trim(struct area whole, struct area limit)
{
    struct area kept = {MAX(whole.x, 0), MAX(whole.y, 0)};

    kept.width = MIN(whole.x + whole.width, limit.width) - kept.x;
    kept.height = MIN(whole.y + whole.height, limit.height) - kept.y;
    return whole.width - kept.width < TRIM_SLACK && whole.height - kept.height < TRIM_SLACK ? whole
                                                                                            : kept;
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

static void draw_piece(const struct canvas *canvas, const struct piece *piece, struct area whole,
                       struct area kept)
{
    if (kept.width <= 0 || kept.height <= 0)
        return;
    if (!piece->image) {
        canvas_rule(canvas, kept.x, kept.y, kept.width, kept.height, piece->colour);
        return;
    }

    struct fanfold_item *item = fanfold_page_add_image(canvas->page, piece->image);
    item->width = whole.width;
    item->height = whole.height;
    item->colour = piece->colour;
    item->trim.left = kept.x - whole.x;
    item->trim.top = kept.y - whole.y;
    item->trim.right = whole.width - kept.width - item->trim.left;
    item->trim.bottom = whole.height - kept.height - item->trim.top;
    canvas_place(canvas, item, whole.x, whole.y);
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
    for (const struct piece *piece = picture->pieces; piece; piece = piece->next) {
        const struct area *own = &piece->area;
        struct area whole = {to.x + own->x * across, to.y + own->y * down, own->width * across,
                             own->height * down};

        draw_piece(canvas, piece, whole, trims ? trim(whole, limit) : whole);
    }
    return canvas_charge(canvas, 0, field, error);
}
