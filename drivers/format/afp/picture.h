/* An image that is ready to be placed, whatever it was read from. */
#pragma once

#include "drivers/format/afp/canvas.h"

/* What an image may come to when it is expanded. */
#define PICTURE_MOST_BYTES (256 * 1024 * 1024)

/* A rectangle, in points. */
struct area {
    float x, y, width, height;
};

struct piece {
    struct piece *next;
    const struct fanfold_image *image; /* or NULL for solid colour */
    struct area area;
    uint32_t colour;
};

struct picture {
    struct fanfold_pool *pool;
    float width, height;
    struct piece *pieces, *last;
    size_t bytes;
    const char *left_out; /* what it has that cannot be drawn, or NULL */
};

/* In a pool of its own: `fanfold_pool_unref(picture->pool)` frees it. */
struct picture *picture_new(void);
void picture_free(struct picture *picture);
typedef struct picture Picture;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Picture, picture_free)

/* Samples, or a file. */
struct samples {
    enum fanfold_image_format format;
    uint32_t width, height;
    const uint8_t *data;
    size_t size;
};

/* Adds a copy of `samples`, or with NULL a solid rectangle. */
struct piece *picture_add(struct picture *picture, const struct samples *samples, struct area area);

/* Fails if so many more points, of so many bits each, would make the picture too large. */
bool picture_has_room(const struct picture *picture, const struct field *field, uint32_t width,
                      uint32_t height, unsigned bits, GError **error);

/* How a picture goes into its area (triplet X'04'). */
enum mapping {
    MAP_POSITION = 0x00,
    MAP_TRIM = 0x10,
    MAP_FIT = 0x20,
    MAP_CENTRE = 0x30,
    MAP_FILL = 0x60,
};

struct frame {
    float width, height; /* of the area, whose corner is the canvas's origin; 0 for the picture's */
    struct point offset; /* of the picture within it, unless it is scaled or centred */
    unsigned mapping;
    bool coloured; /* the area is filled with `colour` first */
    uint32_t colour;
};

bool picture_draw(const struct picture *picture, const struct canvas *canvas,
                  const struct frame *frame, const struct field *field, GError **error);

/* Copies `count` bits, which are counted from the high bit of the first byte, onto zeros. */
void bits_copy(uint8_t *to, size_t to_bit, const uint8_t *from, size_t from_bit, size_t count);
